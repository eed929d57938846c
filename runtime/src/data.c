// Text, time and files.

#include "data/clock.c"
#include "data/dir.c"
#include "data/encodings.c"
#include "data/path.c"
#include "data/rand.c"
#include "data/utf8.c"

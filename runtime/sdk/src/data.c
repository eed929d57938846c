// Text, time and JSON.

#include "data/clock.c"
#include "data/encodings.c"
#include "data/json-grammar.c"
#include "data/json-session.c"
#include "data/rand.c"
#include "data/utf8.c"

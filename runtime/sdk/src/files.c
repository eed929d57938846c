// Paths, files and ports.

#include "files/atom-file.c"
#include "files/dir.c"
#include "files/file-lock.c"
#include "files/fs.c"
#include "files/path-iterator.c"
#include "files/path.c"
#include "files/tty.c"

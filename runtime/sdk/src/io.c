// Arguments, paths, files, ports and JSON.
// A file may use only those before it, here or in a lower layer.

#include "io/args.c"
#include "io/path.c"
#include "io/path-iterator.c"
#include "io/dir.c"
#include "io/fs.c"
#include "io/file-lock.c"
#include "io/atom-file.c"
#include "io/tty.c"
#include "io/json-grammar.c"
#include "io/json-session.c"

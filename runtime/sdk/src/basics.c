// The log, the heap, the lock, text, time, tests and crashes.
// A file may use only those before it, here or in a lower layer.

#include "basics/lock.c"
#include "basics/names.c"
#include "basics/dump-line.c"
#include "basics/log.c"
#include "basics/heap.c"
#include "basics/log-sessions.c"
#include "basics/encodings.c"
#include "basics/utf8.c"
#include "basics/clock.c"
#include "basics/rand.c"
#include "basics/test.c"
#include "basics/stack.c"
#include "basics/arm-stack.c"
#include "basics/crash.c"
#include "basics/debugger.c"

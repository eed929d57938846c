// Threads and their event loops.
// A file may use only those before it, here or in a lower layer.

#include "events/mutex.c"
#include "events/semaphore.c"
#include "events/loop.c"
#include "events/thread.c"
#include "events/fd-monitor.c"
#include "events/run-loop.c"
#include "events/event.c"
#include "events/timer.c"
#include "events/signals.c"

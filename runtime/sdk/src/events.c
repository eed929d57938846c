// Threads and their event loops.

#include "events/event.c"
#include "events/fd-monitor.c"
#include "events/loop.c"
#include "events/mutex.c"
#include "events/semaphore.c"
#include "events/signals.c"
#include "events/thread.c"
#include "events/timer.c"

#include "lock.h"

#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static __thread unsigned depth;
static __thread int cancelState;

void lock_Take(void) {
    if (depth++ > 0) return;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancelState);
    pthread_mutex_lock(&mutex);
}

void lock_Drop(void) {
    if (--depth > 0) return;
    pthread_mutex_unlock(&mutex);
    pthread_setcancelstate(cancelState, NULL);
}

/// A child must not inherit the lock from a thread that it does not have.
__attribute__((constructor)) static void guardForks(void) {
    pthread_atfork(lock_Take, lock_Drop, lock_Drop);
}

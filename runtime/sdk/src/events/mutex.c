#include "../basics/heap.h"

#include <pthread.h>

typedef struct le_mutex {
    char* name;
    pthread_mutex_t lock;
} Mutex;

static Mutex* createMutex(const char* name, int type) {
    Mutex* mutex = NEW(Mutex);
    mutex->name = COPY(name);
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, type);
    pthread_mutex_init(&mutex->lock, &attributes);
    pthread_mutexattr_destroy(&attributes);
    return mutex;
}

Mutex* le_mutex_CreateRecursive(const char* name) {
    return createMutex(name, PTHREAD_MUTEX_RECURSIVE);
}

Mutex* le_mutex_CreateNonRecursive(const char* name) {
    return createMutex(name, PTHREAD_MUTEX_ERRORCHECK);
}

void le_mutex_Delete(Mutex* mutex) {
    LE_FATAL_IF(pthread_mutex_destroy(&mutex->lock) != 0, "Mutex '%s' was deleted while locked.",
                mutex->name);
    free(mutex->name);
    free(mutex);
}

void le_mutex_Lock(Mutex* mutex) {
    LE_FATAL_IF(pthread_mutex_lock(&mutex->lock) != 0, "Deadlock: this thread already holds mutex '%s'.",
                mutex->name);
}

le_result_t le_mutex_TryLock(Mutex* mutex) {
    return pthread_mutex_trylock(&mutex->lock) == 0 ? LE_OK : LE_WOULD_BLOCK;
}

void le_mutex_Unlock(Mutex* mutex) {
    LE_FATAL_IF(pthread_mutex_unlock(&mutex->lock) != 0, "This thread does not hold mutex '%s'.",
                mutex->name);
}

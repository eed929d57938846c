// The heap, the lock and the handles that all parts of the library share.

#include "../private.h"

#include <pthread.h>
#include <stdarg.h>

void* heap_Alloc(size_t size) {
    void* memory = calloc(1, size);
    LE_FATAL_IF(!memory, "Out of memory.");
    return memory;
}

char* heap_Format(const char* format, ...) {
    char* text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    LE_FATAL_IF(length < 0, "Out of memory.");
    return text;
}

void* counted_Alloc(le_mem_PoolRef_t* pool, const char* name, size_t size) {
    lock_Take();
    if (!*pool) *pool = le_mem_CreatePool(name, size);
    void* object = le_mem_ForceAlloc(*pool);
    lock_Drop();
    return memset(object, 0, size);
}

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

void* handle_Create(Handles* handles, void* object) {
    lock_Take();
    if (!handles->map) handles->map = le_ref_CreateMap(handles->kind, 0);
    void* handle = le_ref_CreateRef(handles->map, object);
    lock_Drop();
    return handle;
}

void handle_Delete(Handles* handles, void* handle) {
    lock_Take();
    le_ref_DeleteRef(handles->map, handle);
    lock_Drop();
}

void* handle_Find(Handles* handles, void* handle) {
    lock_Take();
    void* object = handles->map ? le_ref_Lookup(handles->map, handle) : NULL;
    lock_Drop();
    return object;
}

void* handle_Require(Handles* handles, void* handle) {
    void* object = handle_Find(handles, handle);
    LE_FATAL_IF(!object, "There is no %s %p; perhaps it was deleted.", handles->kind, handle);
    return object;
}

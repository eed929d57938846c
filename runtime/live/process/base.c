// What every part of the runtime uses: refusals, time, waiting, and the lock on its tables.

#define EXPORTED __attribute__((visibility("default")))
#define PER_THREAD __thread __attribute__((tls_model("initial-exec")))
/// For code that reads the program's memory without regard to its objects.
#ifdef __SANITIZE_THREAD__
#define UNSANITIZED __attribute__((no_sanitize_thread, noinline))
#else
#define UNSANITIZED __attribute__((no_sanitize_address, noinline))
#endif
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

#define LOAD(place) __atomic_load_n(&(place), __ATOMIC_SEQ_CST)
#define STORE(place, value) __atomic_store_n(&(place), value, __ATOMIC_SEQ_CST)
#define INCREMENT(place) __atomic_fetch_add(&(place), 1, __ATOMIC_SEQ_CST)
#define DECREMENT(place) __atomic_fetch_sub(&(place), 1, __ATOMIC_SEQ_CST)
#define REPLACE(place, expected, value) __sync_bool_compare_and_swap(&(place), expected, value)

typedef struct {
    /// One of the protocol's codes.
    const char* code;
    char message[512];
} Refusal;

/// Always false, so that a caller can return it.
__attribute__((format(printf, 3, 4))) static bool refuse(Refusal* refusal, const char* code, const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(refusal->message, sizeof refusal->message, format, arguments);
    va_end(arguments);
    refusal->code = code;
    return false;
}

static bool refuseForMemory(Refusal* refusal) {
    return refuse(refusal, "system", "the process has no memory left for the update");
}

typedef struct {
    uintptr_t start;
    uintptr_t end;
} Range;

static bool range_Has(Range range, uintptr_t address) {
    return address >= range.start && address < range.end;
}

typedef int64_t Microseconds;
#define MILLISECOND ((Microseconds)1000)
#define SECOND (1000 * MILLISECOND)

static Microseconds time_Now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND + now.tv_nsec / 1000;
}

static Microseconds time_Least(Microseconds first, Microseconds second) {
    return first < second ? first : second;
}

/// Sleeps while `word` is `seen`, at most for `time`. Unlike a condition variable, it is safe in a signal handler.
static void futex_Wait(int* word, int seen, Microseconds time) {
    // The system call takes longs, whatever the width of time_t.
    long timeout[2] = {(long)(time / SECOND), (long)(time % SECOND) * 1000};
    if (time > 0) syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, seen, timeout, NULL, 0);
}

static void futex_Announce(int* word) {
    INCREMENT(*word);
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

static void time_Sleep(Microseconds time) {
    int never = 0;
    futex_Wait(&never, 0, time);
}

static sigset_t signals_BlockAll(void) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    return before;
}

/// Guards the lists of memory, units and functions. Units register inside dlopen, so its holder must not call the dynamic linker.
static pthread_mutex_t TablesLock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

static void tables_Lock(void) {
    pthread_mutex_lock(&TablesLock);
}

static void tables_Unlock(void) {
    pthread_mutex_unlock(&TablesLock);
}

extern void __asan_init(void) __attribute__((weak));
extern void __tsan_init(void) __attribute__((weak));

static bool hasSanitizer(void) {
    return __asan_init || __tsan_init;
}

/// The definition that one of ours hides. `cache` starts as NULL.
static void* hiddenDefinition(void** cache, const char* name) {
    void* found = __atomic_load_n(cache, __ATOMIC_ACQUIRE);
    if (found) return found;
    if (hasSanitizer()) {
        // One that is linked statically is in the executable too, so it is not the next.
        char interceptor[64] = "__interceptor_";
        found = dlsym(RTLD_DEFAULT, strcat(interceptor, name));
    }
    if (!found) found = dlsym(RTLD_NEXT, name);
    if (!found) {
        fprintf(stderr, "live update: no shared library defines %s\n", name);
        abort();
    }
    __atomic_store_n(cache, found, __ATOMIC_RELEASE);
    return found;
}

#define HIDDEN(name) ({ static void* cache; (__typeof__(name)*)hiddenDefinition(&cache, #name); })

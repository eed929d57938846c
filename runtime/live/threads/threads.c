// The program's threads: who they are, and what each is doing.

typedef enum {
    /// The record is free.
    THREAD_GONE,
    THREAD_RUNNING,
    /// At an update point, and not asking to leave it.
    THREAD_RESTING,
    /// At an update point, and waiting for the gate.
    THREAD_HELD,
} ThreadState;

#define THREAD_NAME_BYTES 32
#define THREAD_DESCRIPTION_BYTES 96

typedef struct Thread {
    struct Thread* next;
    int state;
    /// Its latest update point was the event loop, so it will probably be back there soon.
    bool isAtLoop;
    /// While it is stopped: nothing on its stack below this is in use.
    uintptr_t stackPointer;
    /// While it is stopped at a manual point: its registers.
    FramesPoint* point;
    /// Its stack is rebuilt as it leaves this point, so no other update may find it there.
    bool mustLeave;
    /// Frames above this never resume, because they called le_event_RunLoop. 0 if none did.
    uintptr_t loopFrame;
    /// The low 32 bits of the time.
    uint32_t heldSince;
    /// Above 0 while the gate lets it through, since others seem to wait for it. Later exemptions have higher numbers.
    int exemption;
    /// It was seen at a point during the present request.
    bool hasArrived;

    pid_t id;
    pthread_t handle;
    bool isMain;
    /// Its name in Legato, or empty.
    char name[THREAD_NAME_BYTES];
    void* (*start)(void*);
    void* argument;
} Thread;

/// Records are reused and never unlinked, so the list can be read without a lock.
static Thread* Threads;
static int LivingThreads;
static int ThreadBirths;
/// Rises when a thread stops or ends.
static int Arrivals;
static PER_THREAD Thread* Self;
static PER_THREAD const char* NameOfNextThread;

#define FOR_EACH_THREAD(thread) \
    for (Thread* thread = LOAD(Threads); thread; thread = thread->next) \
        if (LOAD(thread->state) != THREAD_GONE)

static void live_ThreadEnded(bool wasLast);

static Thread* thread_Claim(void) {
    tables_Lock();
    Thread* thread = Threads;
    while (thread && LOAD(thread->state) != THREAD_GONE) thread = thread->next;
    if (!thread && (thread = POOL_NEW(&Lasting, Thread, 1))) {
        thread->next = Threads;
        STORE(Threads, thread);
    }
    if (thread) {
        thread->loopFrame = 0;
        thread->mustLeave = false;
        thread->isMain = false;
        thread->start = NULL;
        snprintf(thread->name, sizeof thread->name, "%s", NameOfNextThread ? NameOfNextThread : "");
        STORE(thread->id, 0);
        STORE(thread->exemption, 0);
        STORE(thread->isAtLoop, false);
        STORE(thread->state, THREAD_RUNNING);
        INCREMENT(LivingThreads);
        INCREMENT(ThreadBirths);
    }
    tables_Unlock();
    return thread;
}

/// True if it was the last.
static bool thread_Release(Thread* thread) {
    STORE(thread->state, THREAD_GONE);
    futex_Announce(&Arrivals);
    return DECREMENT(LivingThreads) == 1;
}

static pthread_key_t EndKey;

/// The program's own destructors of thread-specific data are code too, so this one waits for a later round.
static void thread_End(void* roundsLeft) {
    if ((uintptr_t)roundsLeft > 1) {
        pthread_setspecific(EndKey, (void*)((uintptr_t)roundsLeft - 1));
        return;
    }
    Thread* thread = Self;
    Self = NULL;
    live_ThreadEnded(thread_Release(thread));
}

static void thread_MakeEndKey(void) {
    if (pthread_key_create(&EndKey, thread_End) == 0) return;
    fprintf(stderr, "live update: the process has no key left for thread-specific data\n");
    abort();
}

static pid_t thread_MyId(void) {
    return (pid_t)syscall(SYS_gettid);
}

static void thread_Become(Thread* thread) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, thread_MakeEndKey);
    // Sanitizers end a thread in the last round.
    pthread_setspecific(EndKey, (void*)(PTHREAD_DESTRUCTOR_ITERATIONS - 1));
    thread->handle = pthread_self();
    STORE(thread->id, thread_MyId());
    Self = thread;
}

/// The runtime's own threads have no update points, even in a transformer.
static PER_THREAD bool IsOwnThread;

/// Takes on a thread that pthread_create did not start, such as the first. NULL if it cannot have a record.
static Thread* thread_Self(void) {
    if (Self || IsOwnThread) return Self;
    Thread* thread = thread_Claim();
    if (!thread) return NULL;
    thread->isMain = thread_MyId() == getpid();
    thread_Become(thread);
    return thread;
}

/// Empty if it is not known.
static Range thread_StackOf(pthread_t handle) {
    pthread_attr_t attributes;
    if (pthread_getattr_np(handle, &attributes) != 0) return (Range){0, 0};
    void* start;
    size_t size;
    pthread_attr_getstack(&attributes, &start, &size);
    pthread_attr_destroy(&attributes);
    return (Range){(uintptr_t)start, (uintptr_t)start + size};
}

/// glibc keeps the top 16 KB of an ended thread's stack as they are. A stale pointer there would refuse moves for good.
UNSANITIZED static void thread_WipeStack(void* stackStart) {
    const size_t kept = 5 * PAGE;
    const size_t margin = PAGE;
    size_t room = (uintptr_t)__builtin_frame_address(0) - (uintptr_t)stackStart;
    if (!stackStart || room <= margin) return;
    size_t count = (room - margin < kept ? room - margin : kept) / sizeof(uintptr_t);
    volatile uintptr_t* words = alloca(count * sizeof *words);
    while (count > 0) words[--count] = 0;
}

static void* thread_Begin(void* record) {
    Thread* thread = record;
    thread_Become(thread);
    void* result;
    pthread_cleanup_push(thread_WipeStack, (void*)thread_StackOf(pthread_self()).start);
    result = thread->start(thread->argument);
    pthread_cleanup_pop(true);
    return result;
}

EXPORTED int pthread_create(pthread_t* handle, const pthread_attr_t* attributes, void* (*start)(void*), void* argument) {
    thread_Self();
    Thread* thread = thread_Claim();
    if (!thread) return EAGAIN;
    thread->start = start;
    thread->argument = argument;
    int error = HIDDEN(pthread_create)(handle, attributes, thread_Begin, thread);
    if (error) thread_Release(thread);
    return error;
}

void le_thread_GetName(void* thread, char* name, size_t size);

/// Only to learn the name: the kernel's copy is cut short, and a sandbox cannot read it.
EXPORTED void le_thread_Start(void* thread) {
    char name[THREAD_NAME_BYTES] = "";
    HIDDEN(le_thread_GetName)(thread, name, sizeof name);
    NameOfNextThread = name;
    HIDDEN(le_thread_Start)(thread);
    NameOfNextThread = NULL;
}

/// Such as: thread 812 ('Reader')
static void thread_Describe(const Thread* thread, char* text, size_t size) {
    tables_Lock();
    int id = LOAD(thread->id);
    const mk_live_Symbol* start = units_SymbolAt((uintptr_t)thread->start, MK_LIVE_FUNCTION);
    if (thread->isMain || thread->name[0]) snprintf(text, size, "thread %d ('%s')", id, thread->isMain ? "main" : thread->name);
    else if (start) snprintf(text, size, "thread %d (started in '%s')", id, start->name);
    else snprintf(text, size, "thread %d", id);
    tables_Unlock();
}

extern void* __libc_stack_end;

/// All of a stopped thread's stack. Empty if the thread runs on another, as a coroutine does.
static Range thread_Stack(const Thread* thread) {
    Range stack = {0, 0};
    if (thread->isMain) {
        // pthread_getattr_np would need /proc.
        struct rlimit limit = {0, 0};
        getrlimit(RLIMIT_STACK, &limit);
        uintptr_t most = (uintptr_t)1 << 28;
        stack.end = (uintptr_t)__libc_stack_end;
        stack.start = stack.end - (limit.rlim_cur < most ? (uintptr_t)limit.rlim_cur : most);
    } else {
        stack = thread_StackOf(thread->handle);
    }
    return range_Has(stack, thread->stackPointer) ? stack : (Range){0, 0};
}

/// The frames that a stopped thread may return to. False if they cannot be found.
static bool thread_ActiveFrames(const Thread* thread, Range* frames) {
    *frames = (Range){0, 0};
    if (thread->isAtLoop) return true;
    Range stack = thread_Stack(thread);
    *frames = (Range){thread->stackPointer, range_Has(stack, thread->loopFrame) ? thread->loopFrame : stack.end};
    return stack.end != 0;
}

/// Only the thread that forked is in the child.
static void threads_AfterFork(void) {
    FOR_EACH_THREAD(thread) {
        thread->exemption = 0;
        if (thread != Self) thread->state = THREAD_GONE;
    }
    if (Self) Self->id = thread_MyId();
    LivingThreads = Self != NULL;
}

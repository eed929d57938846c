// The runtime's own threads, and those that nobody announced.

/// Transformers run on it too.
#define OWN_STACK_BYTES (256u << 10)

/// Its stack is the runtime's memory, so the addresses that an update handles are never taken for the program's pointers.
typedef struct {
    uint8_t* stack;
    size_t stackSize;
    pthread_t handle;
    pid_t id;
    void (*run)(void*);
    void* argument;
} OwnThread;

static OwnThread ControlThread;
static OwnThread RequestThread;

static int own_AddTlsSize(struct dl_phdr_info* info, size_t size, void* total) {
    (void)size;
    for (int i = 0; i < info->dlpi_phnum; i++) {
        if (info->dlpi_phdr[i].p_type == PT_TLS) *(size_t*)total += info->dlpi_phdr[i].p_memsz;
    }
    return 0;
}

static bool own_MakeStack(OwnThread* thread) {
    // The C library takes the program's thread-local variables from the stack.
    size_t size = OWN_STACK_BYTES;
    dl_iterate_phdr(own_AddTlsSize, &size);
    size = roundUp(size, PAGE);
    void* memory = pool_Allocate(&Lasting, size + 2 * PAGE);
    if (!memory) return false;
    uintptr_t guard = roundUp((uintptr_t)memory, PAGE);
    memory_Protect((Range){guard, guard + PAGE}, PROT_NONE);
    thread->stack = (uint8_t*)guard + PAGE;
    thread->stackSize = size;
    return true;
}

static void* own_Begin(void* record) {
    OwnThread* thread = record;
    IsOwnThread = true;
    STORE(thread->id, thread_MyId());
    prctl(PR_SET_NAME, "mk-live");
    thread->run(thread->argument);
    return NULL;
}

/// It takes no signals. Returns 0 or an error number.
static int own_Start(OwnThread* thread, void (*run)(void*), void* argument) {
    if (!thread->stack && !own_MakeStack(thread)) return ENOMEM;
    thread->run = run;
    thread->argument = argument;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstack(&attributes, thread->stack, thread->stackSize);
    sigset_t before = signals_BlockAll();
    int error = HIDDEN(pthread_create)(&thread->handle, &attributes, own_Begin, thread);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return error;
}

/// Threads that were there before the program began: those of an emulator or a sanitizer.
static pid_t Bystanders[16];
static size_t BystanderCount;

static bool strangers_IsKnown(pid_t id) {
    if (id == getpid() || id == LOAD(ControlThread.id) || id == LOAD(RequestThread.id)) return true;
    for (size_t i = 0; i < BystanderCount; i++) {
        if (Bystanders[i] == id) return true;
    }
    FOR_EACH_THREAD(thread) {
        if (LOAD(thread->id) == id) return true;
    }
    return false;
}

/// A thread that was not made by pthread_create, such as that of a SIGEV_THREAD timer, or one that is just ending.
/// 0 if there is none, or no /proc to tell.
static pid_t strangers_Find(void) {
    DIR* tasks = opendir("/proc/self/task");
    if (!tasks) return 0;
    pid_t stranger = 0;
    for (const struct dirent* task; !stranger && (task = readdir(tasks));) {
        pid_t id = atoi(task->d_name);
        if (id > 0 && !strangers_IsKnown(id)) stranger = id;
    }
    closedir(tasks);
    return stranger;
}

static void strangers_NoteBystanders(void) {
    BystanderCount = 0;
    for (pid_t id; BystanderCount < COUNT_OF(Bystanders) && (id = strangers_Find());) Bystanders[BystanderCount++] = id;
}

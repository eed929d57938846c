// The runtime's start, and what it does when libraries load, threads end and the process forks.

static bool HasStarted;

EXPORTED void mk_live_RegisterUnit(const mk_live_Unit* table) {
    // Without its unit, the process is the base of no patch.
    Unit* unit = table->version == MK_LIVE_UNIT_VERSION ? POOL_NEW(&Lasting, Unit, 1) : NULL;
    if (!unit) return;
    *unit = (Unit){NULL, *table, (uintptr_t)table};
    // Its table and its entries are in use from now on, so dlclose must not take them away.
    if (LOAD(HasStarted)) module_Pin(unit->home);
    sigset_t signals = signals_BlockAll();
    tables_Lock();
    units_Add(unit);
    adaptation_NoteUnit(unit);
    tables_Unlock();
    pthread_sigmask(SIG_SETMASK, &signals, NULL);
}

static void live_ThreadEnded(bool wasLast) {
    Wish wish = wish_Take(&MyWish);
    if (wish != WISH_NONE) wish_Make(&AnyonesWish, wish);
    if (wasLast) listener_End();
}

/// The tables were locked across the fork, so the child has each patch wholly or not at all.
static void live_AfterForkInChild(void) {
    TablesLock = (pthread_mutex_t)PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    RequestLock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    Gate = GATE_OPEN;
    MyWish = AnyonesWish = WISH_NONE;
    // qemu-user and TSan, which have threads of their own, abort a child that starts one.
    ChildNeedsListener = BystanderCount == 0;
    ManualPointsWanted = ChildNeedsListener;
    memory_AfterFork();
    threads_AfterFork();
    listener_AfterFork();
    if (BystanderCount > 0) strangers_NoteBystanders();
}

__attribute__((constructor)) static void live_Start(void) {
    int error = errno;
    signals_Prepare();
    thread_Self();
    pthread_atfork(tables_Lock, tables_Unlock, live_AfterForkInChild);
    pthread_mutex_lock(&RequestLock);
    strangers_NoteBystanders();
    listener_Start();
    // It starts a thread of its own with the first one.
    if (__tsan_init) strangers_NoteBystanders();
    pthread_mutex_unlock(&RequestLock);
    STORE(HasStarted, true);
    errno = error;
}

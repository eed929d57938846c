// The two kinds of update point: HCU_MANUAL_UPDATE_POINT(), and the event loop's wait.

/// A child of fork gets its control thread at its first update point, so one that only runs another program has none.
static bool ChildNeedsListener;

static void point_Enter(Thread* self, bool isLoop, uintptr_t stackPointer, FramesPoint* registers) {
    if (LOAD(ChildNeedsListener) && REPLACE(ChildNeedsListener, true, false)) {
        DECREMENT(ManualPointsWanted);
        listener_Start();
    }
    self->stackPointer = stackPointer;
    self->point = registers;
    __atomic_store_n(&self->isAtLoop, isLoop, __ATOMIC_RELAXED);
    gate_Rest(self);
    if (wish_IsWaiting()) wish_ServeWaiting();
}

static void point_Leave(void* thread) {
    Thread* self = thread;
    int error = errno;
    gate_Pass(self);
    __atomic_store_n(&self->mustLeave, false, __ATOMIC_RELEASE);
    errno = error;
}

void ReachManualPoint(FramesPoint* registers) {
    int error = errno;
    Thread* self = signals_IsInHandler() ? NULL : thread_Self();
    if (self) {
        point_Enter(self, false, (uintptr_t)registers, registers);
        point_Leave(self);
    }
    errno = error;
}

/// The library that holds the event loop. A wait of the program's own is no update point, since its frames go on afterwards.
static PER_THREAD Range LoopLibrary;

EXPORTED __attribute__((noreturn)) void le_event_RunLoop(void) {
    Thread* self = thread_Self();
    Module library;
    if (self && module_At((uintptr_t)HIDDEN(le_event_RunLoop), &library)) {
        self->loopFrame = (uintptr_t)__builtin_frame_address(0);
        LoopLibrary = library.range;
    }
    HIDDEN(le_event_RunLoop)();
    abort();
}

static int point_WaitForEvents(Thread* self, __typeof__(epoll_wait)* wait, int poller, struct epoll_event* events, int most) {
    int count;
    // The destructors of a cancelled thread are the program's code.
    pthread_cleanup_push(point_Leave, self);
    point_Enter(self, true, self->loopFrame, NULL);
    count = wait(poller, events, most, -1);
    pthread_cleanup_pop(true);
    return count;
}

EXPORTED int epoll_wait(int poller, struct epoll_event* events, int most, int timeout) {
    __typeof__(epoll_wait)* wait = HIDDEN(epoll_wait);
    bool isLoop = timeout < 0 && Self && range_Has(LoopLibrary, (uintptr_t)__builtin_return_address(0));
    if (!isLoop || signals_IsInHandler()) return wait(poller, events, most, timeout);
    return point_WaitForEvents(Self, wait, poller, events, most);
}

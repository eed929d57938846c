// The program's signal handlers run inside one of ours. So the runtime knows when a thread is in one, and a stopped
// thread runs none until the update is over.

typedef void (*PlainHandler)(int);
typedef void (*InfoHandler)(int, siginfo_t*, void*);

/// One table for each kind, so that a signal that comes while its action changes finds a handler of the right kind.
static PlainHandler PlainHandlers[NSIG];
static InfoHandler InfoHandlers[NSIG];

/// A running handler. One that is left by siglongjmp cannot remove its mark, so a mark must show that it still holds.
typedef struct {
    const volatile uintptr_t* seal;
    uintptr_t frame;
    bool isOnAlternateStack;
} HandlerMark;

#define SEAL_OF(frame) ((frame) ^ (uintptr_t)0x5ea15ea1u)

static PER_THREAD HandlerMark HandlerMarks[8];
static PER_THREAD volatile size_t HandlerDepth;

static bool signals_IsOnAlternateStack(void) {
    stack_t stack;
    return sigaltstack(NULL, &stack) == 0 && (stack.ss_flags & SS_ONSTACK);
}

UNSANITIZED static bool signals_MarkHolds(const HandlerMark* mark) {
    bool isAlternate = signals_IsOnAlternateStack();
    if (mark->isOnAlternateStack != isAlternate) return isAlternate;
    return (uintptr_t)__builtin_frame_address(0) < mark->frame && *mark->seal == SEAL_OF(mark->frame);
}

/// After a jump out of a handler, it can err towards yes until the thread has used or left that part of its stack.
static bool signals_IsInHandler(void) {
    while (HandlerDepth > 0 && !signals_MarkHolds(&HandlerMarks[HandlerDepth - 1])) HandlerDepth--;
    return HandlerDepth > 0;
}

UNSANITIZED static void signals_Run(int number, siginfo_t* info, void* context, bool hasInfo) {
    int error = errno;
    Thread* self = Self;
    bool wasInPoint = IsInPoint;
    bool wasResting = wasInPoint && LOAD(self->state) == THREAD_RESTING;
    if (wasInPoint) gate_Pass(self);

    uintptr_t frame = (uintptr_t)__builtin_frame_address(0);
    volatile uintptr_t seal = SEAL_OF(frame);
    size_t depth = signals_IsInHandler() ? HandlerDepth : 0;
    if (depth < COUNT_OF(HandlerMarks)) {
        HandlerMark mark = {&seal, frame, signals_IsOnAlternateStack()};
        // A signal that comes in between takes the same place, so the mark is written on both sides.
        HandlerMarks[depth] = mark;
        __atomic_signal_fence(__ATOMIC_SEQ_CST);
        HandlerDepth = depth + 1;
        __atomic_signal_fence(__ATOMIC_SEQ_CST);
        HandlerMarks[depth] = mark;
    }
    errno = error;

    if (hasInfo) LOAD(InfoHandlers[number])(number, info, context);
    else LOAD(PlainHandlers[number])(number);

    error = errno;
    HandlerDepth = depth;
    IsInPoint = wasInPoint;
    if (wasResting) gate_Rest(self);
    errno = error;
}

static void signals_RunPlain(int number) {
    signals_Run(number, NULL, NULL, false);
}

static void signals_RunWithInfo(int number, siginfo_t* info, void* context) {
    signals_Run(number, info, context, true);
}

/// An action's handler is one pointer, whichever its kind.
#define AS_PLAIN(handler) ((PlainHandler)(void (*)(void))(handler))

/// The program's handlers for one signal, as they were before a change.
typedef struct {
    PlainHandler plain;
    InfoHandler info;
} Handlers;

static Handlers signals_Handlers(int number) {
    if (number <= 0 || number >= NSIG) return (Handlers){NULL, NULL};
    return (Handlers){LOAD(PlainHandlers[number]), LOAD(InfoHandlers[number])};
}

/// What to give the kernel in place of the program's handler.
static PlainHandler signals_Wrap(int number, PlainHandler handler, bool hasInfo) {
    bool isFunction = handler != SIG_DFL && handler != SIG_IGN && handler != SIG_ERR && handler != SIG_HOLD;
    bool isOurs = handler == signals_RunPlain || handler == AS_PLAIN(signals_RunWithInfo);
    if (number <= 0 || number >= NSIG || !isFunction || isOurs) return handler;
    if (hasInfo) STORE(InfoHandlers[number], (InfoHandler)(void (*)(void))handler);
    else STORE(PlainHandlers[number], handler);
    return hasInfo ? AS_PLAIN(signals_RunWithInfo) : signals_RunPlain;
}

static PlainHandler signals_Unwrap(PlainHandler handler, Handlers before) {
    if (handler == signals_RunPlain) return before.plain;
    return handler == AS_PLAIN(signals_RunWithInfo) ? AS_PLAIN(before.info) : handler;
}

EXPORTED int sigaction(int number, const struct sigaction* action, struct sigaction* old) {
    Handlers before = signals_Handlers(number);
    struct sigaction wrapped;
    if (action) {
        wrapped = *action;
        wrapped.sa_handler = signals_Wrap(number, action->sa_handler, action->sa_flags & SA_SIGINFO);
    }
    int result = HIDDEN(sigaction)(number, action ? &wrapped : NULL, old);
    if (result == 0 && old) old->sa_handler = signals_Unwrap(old->sa_handler, before);
    return result;
}

// The C library's own forms of signal() do not go through the sigaction above. Strict ISO C gets __sysv_signal.
#define WRAP_SIGNAL(name)                                                                       \
    EXPORTED PlainHandler name(int number, PlainHandler handler) {                              \
        static void* cache;                                                                     \
        PlainHandler (*hidden)(int, PlainHandler) = hiddenDefinition(&cache, #name);            \
        Handlers before = signals_Handlers(number);                                             \
        return signals_Unwrap(hidden(number, signals_Wrap(number, handler, false)), before);    \
    }

WRAP_SIGNAL(signal)
WRAP_SIGNAL(__sysv_signal)
WRAP_SIGNAL(sysv_signal)
WRAP_SIGNAL(bsd_signal)
WRAP_SIGNAL(sigset)

/// Handlers call these, and must not be the first to look them up. No signal has the number 0.
static void signals_Prepare(void) {
    sigaction(0, NULL, NULL);
    signal(0, SIG_DFL);
    __sysv_signal(0, SIG_DFL);
}

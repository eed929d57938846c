// Says where a process has crashed.

#include "arm-stack.h"
#include "log.h"
#include "stack.h"

#include <execinfo.h>
#include <signal.h>

#define HANDLER_STACK_SIZE (64 * 1024)

static const struct {
    int number;
    const char* name;
} crashes[] = {
    {SIGABRT, "SIGABRT"}, {SIGBUS, "SIGBUS"}, {SIGFPE, "SIGFPE"}, {SIGILL, "SIGILL"}, {SIGSEGV, "SIGSEGV"},
};

/// After a call through a bad pointer, all is as it was at that call.
static void undoCall(void* interrupted) {
    mcontext_t* machine = &((ucontext_t*)interrupted)->uc_mcontext;
#if defined(__x86_64__)
    machine->gregs[REG_RIP] = *(greg_t*)machine->gregs[REG_RSP] - 1;
    machine->gregs[REG_RSP] += (greg_t)sizeof(greg_t);
#elif defined(__aarch64__)
    machine->pc = machine->regs[30] - 4;
#else
    LE_UNUSED(machine);
#endif
}

/// Like stack_Unwind, but it also finds the callers of what has no table.
static void unwindCrash(ucontext_t* context, Stack* stack) {
    mcontext_t atCrash = context->uc_mcontext;
    stack_Unwind(context, stack);
    if (stack->count > 0 && !stack_ObjectAt(stack->frames[0])) {
        Stack callers;
        stack_Attempt(undoCall, context);
        stack_Unwind(context, &callers);
        stack->count = 1;
        if (stack_ObjectAt(callers.frames[0])) stack_Append(stack, &callers);
    }
#ifdef __arm__
    armStack_FindCallers(context, stack);
#endif
    context->uc_mcontext = atCrash;
}

static void showCrash(int number, siginfo_t* info, void* context) {
    LE_UNUSED(info);
    Stack stack;
    unwindCrash(context, &stack);
    for (size_t i = 0; i < NUM_ARRAY_MEMBERS(crashes); i++) {
        if (crashes[i].number == number) LOG_ALWAYS(LE_LOG_EMERG, "Crashed with %s at:", crashes[i].name);
    }
    stack_Print(&stack);
    // The default action is back, so the process dies of the signal as it would have.
    raise(number);
}

static bool isUnhandled(int number) {
    struct sigaction action;
    return sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_DFL;
}

void le_sig_InstallShowStackHandler(void) {
    // A sanitizer that was here first gives the better report.
    if (!isUnhandled(SIGSEGV)) return;

    // The first call loads a library, which is not safe in a handler.
    void* frame;
    backtrace(&frame, 1);

    // With a stack of its own, the handler can report an overflow of the main thread's.
    static char handlerStack[HANDLER_STACK_SIZE];
    stack_t stack = {.ss_sp = handlerStack, .ss_size = sizeof handlerStack};
    sigaltstack(&stack, NULL);

    struct sigaction action = {.sa_sigaction = showCrash, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESETHAND};
    for (size_t i = 0; i < NUM_ARRAY_MEMBERS(crashes); i++) {
        if (isUnhandled(crashes[i].number)) sigaction(crashes[i].number, &action, NULL);
    }
}

/// A program's `main` loads the components first, and their constructors may crash too.
__attribute__((constructor)) static void watchFromTheStart(void) {
    if (getenv("LE_IPC_DIR")) le_sig_InstallShowStackHandler();
}

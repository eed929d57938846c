// Call stacks in the log.

#include "../private.h"

#include <execinfo.h>
#include <signal.h>

#define MAX_FRAMES 32
#define HANDLER_STACK_SIZE (64 * 1024)

static const struct {
    int number;
    const char* name;
} crashes[] = {
    {SIGABRT, "SIGABRT"}, {SIGBUS, "SIGBUS"}, {SIGFPE, "SIGFPE"}, {SIGILL, "SIGILL"}, {SIGSEGV, "SIGSEGV"},
};

static void printStack(void) {
    void* frames[MAX_FRAMES];
    backtrace_symbols_fd(frames, backtrace(frames, MAX_FRAMES), STDERR_FILENO);
}

void _le_backtrace(const char* title) {
    LOG_ALWAYS(LE_LOG_INFO, "%s", title);
    printStack();
}

static void showCrash(int number) {
    for (size_t i = 0; i < NUM_ARRAY_MEMBERS(crashes); i++) {
        if (crashes[i].number == number) LOG_ALWAYS(LE_LOG_EMERG, "Crashed with %s at:", crashes[i].name);
    }
    printStack();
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

    struct sigaction action = {.sa_handler = showCrash, .sa_flags = SA_ONSTACK | SA_RESETHAND};
    for (size_t i = 0; i < NUM_ARRAY_MEMBERS(crashes); i++) {
        if (isUnhandled(crashes[i].number)) sigaction(crashes[i].number, &action, NULL);
    }
}

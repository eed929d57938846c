// Call stacks in the log. The virtual device turns their lines into functions, files and lines.

#include "log.h"
#include "stack.h"

#include <dlfcn.h>
#include <execinfo.h>
#include <limits.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/uio.h>

#if defined(__x86_64__)
#define PC_OF(context) ((context)->uc_mcontext.gregs[REG_RIP])
#elif defined(__i386__)
#define PC_OF(context) ((context)->uc_mcontext.gregs[REG_EIP])
#elif defined(__arm__)
#define PC_OF(context) ((context)->uc_mcontext.arm_pc)
#elif defined(__aarch64__)
#define PC_OF(context) ((context)->uc_mcontext.pc)
#endif

static __thread sigjmp_buf* wayOut;

struct link_map* stack_ObjectAt(uintptr_t address) {
    Dl_info info;
    void* object;
    return dladdr1((void*)address, &info, &object, RTLD_DL_LINKMAP) ? object : NULL;
}

static void giveUpReading(int number) {
    LE_UNUSED(number);
    // Another thread has crashed too. The first one is about to end the process.
    while (!wayOut) pause();
    siglongjmp(*wayOut, 1);
}

void stack_Attempt(void (*read)(void* job), void* job) {
    struct sigaction guard = {.sa_handler = giveUpReading, .sa_flags = SA_ONSTACK};
    struct sigaction usual;
    sigset_t faults;
    sigset_t usualMask;
    sigemptyset(&faults);
    sigaddset(&faults, SIGSEGV);
    sigaction(SIGSEGV, &guard, &usual);
    pthread_sigmask(SIG_UNBLOCK, &faults, &usualMask);

    sigjmp_buf here;
    sigjmp_buf* outer = wayOut;
    wayOut = &here;
    if (sigsetjmp(here, 0) == 0) read(job);
    wayOut = outer;

    pthread_sigmask(SIG_SETMASK, &usualMask, NULL);
    sigaction(SIGSEGV, &usual, NULL);
}

/// A return address may belong to the next line already. On ARM, its lowest bit only marks Thumb code.
static uintptr_t callBefore(void* returnAddress) {
#ifdef __arm__
    return ((uintptr_t)returnAddress & ~(uintptr_t)1) - 1;
#else
    return (uintptr_t)returnAddress - 1;
#endif
}

static void traceBack(void* addresses) {
    backtrace(addresses, MAX_FRAMES);
}

void stack_Unwind(const ucontext_t* context, Stack* stack) {
    void* addresses[MAX_FRAMES + 1] = {NULL};
    stack_Attempt(traceBack, addresses);
    void** address = addresses;
    stack->count = 0;
#ifdef PC_OF
    // The handler's own frames come first.
    uintptr_t pc = (uintptr_t)PC_OF(context);
    while (*address && ((uintptr_t)*address | 1) != (pc | 1)) address++;
    stack->frames[stack->count++] = pc;
    if (*address) address++;
#else
    LE_UNUSED(context);
#endif
    for (; *address && stack_ObjectAt((uintptr_t)*address); address++) {
        stack->frames[stack->count++] = callBefore(*address);
    }
}

/// The loader knows the program only by the name it was started with, which may be relative.
static char programPath[PATH_MAX];

__attribute__((constructor)) static void findProgram(void) {
    if (readlink("/proc/self/exe", programPath, sizeof programPath - 1) < 0) programPath[0] = '\0';
}

static struct iovec pieceOf(const char* text) {
    return (struct iovec){(void*)text, strlen(text)};
}

/// Not with dprintf: it allocates, and so waits for ever after a crash in malloc. Nor with a buffer for the
/// whole line, for which a small thread's stack has no room.
static void printFrame(int number, int count, uintptr_t address) {
    char position[32];
    char offset[32];
    const char* file = "";
    const char* function = "";
    snprintf(position, sizeof position, "    #%d/%d ", number, count);

    Dl_info info;
    struct link_map* object = stack_ObjectAt(address);
    if (object && dladdr((void*)address, &info)) {
        file = !*object->l_name && *programPath ? programPath : info.dli_fname;
        function = info.dli_sname ? info.dli_sname : "?";
        snprintf(offset, sizeof offset, "+0x%lx ", (unsigned long)(address - object->l_addr));
    } else {
        snprintf(offset, sizeof offset, "0x%lx", (unsigned long)address);
    }
    struct iovec line[] = {pieceOf(position), pieceOf(file), pieceOf(offset), pieceOf(function), pieceOf("\n")};
    (void)TEMP_FAILURE_RETRY(writev(STDERR_FILENO, line, NUM_ARRAY_MEMBERS(line)));
}

void stack_Print(const Stack* stack) {
    for (int i = 0; i < stack->count; i++) printFrame(i + 1, stack->count, stack->frames[i]);
}

void _le_backtrace(const char* title) {
    void* addresses[MAX_FRAMES];
    int count = backtrace(addresses, MAX_FRAMES);
    Stack stack = {.count = 0};
    for (int i = 1; i < count; i++) stack.frames[stack.count++] = callBefore(addresses[i]);
    LOG_ALWAYS(LE_LOG_INFO, "%s", title);
    stack_Print(&stack);
}

void stack_Append(Stack* stack, const Stack* callers) {
    for (int i = 0; i < callers->count && stack->count < MAX_FRAMES; i++) {
        stack->frames[stack->count++] = callers->frames[i];
    }
}

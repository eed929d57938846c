// Lets `mk run --debug` attach gdbserver to a process before any code of the app has run.

#include "system.h"

#include <sys/prctl.h>

#define DEBUGGER_POLL_MICROSECONDS 20000

/// Also true if there is no telling, since the wait would then never end.
static bool isTraced(void) {
    FILE* status = fopen("/proc/self/status", "re");
    if (!status) return true;
    int tracer = -1;
    char line[256];
    while (fgets(line, sizeof line, status) && sscanf(line, "TracerPid: %d", &tracer) != 1) continue;
    fclose(status);
    return tracer != 0;
}

/// The variable holds the id of the process that will start the debugger.
__attribute__((constructor)) static void awaitDebugger(void) {
    const char* starter = getenv("LE_AWAIT_DEBUGGER");
    if (!starter) return;
    // Many kernels let only an ancestor attach, unless the process names another.
    prctl(PR_SET_PTRACER, strtoul(starter, NULL, 10), 0, 0, 0);
    unsetenv("LE_AWAIT_DEBUGGER");
    dprintf(STDERR_FILENO, "Process %d awaits a debugger.\n", (int)getpid());
    while (!isTraced()) usleep(DEBUGGER_POLL_MICROSECONDS);
}

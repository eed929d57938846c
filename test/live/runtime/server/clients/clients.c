// Four threads call the server without a rest, and check each answer. They are in its process, so each of them waits for
// it in the middle of an event, and a timer's signal lands on any thread. A line of input asks for a report.

#include "legato.h"

#include <sys/time.h>

#include "interfaces.h"

#define CLIENTS 4

uint32_t CountSignal(void);
int NewestCallee(void);

static uint32_t Calls[CLIENTS];
static uint32_t Versions[CLIENTS];
static uint32_t Signals;

static void Call(void* index, void* unused) {
    uint32_t client = (uint32_t)(uintptr_t)index;
    uint32_t expected = Calls[client] + 1;
    uint32_t value = expected * 2654435761u;
    uint32_t version, calls;
    uint32_t result = remote_Add(client, value, &version, &calls);
    LE_FATAL_IF(calls != expected, "Call %u was counted as %u.", expected, calls);
    LE_FATAL_IF(result != value * version + client, "Version %u gave a wrong result.", version);
    LE_FATAL_IF(version < Versions[client], "Version %u ran after %u.", version, Versions[client]);
    for (int i = 0; i < 200; i++) LE_FATAL_IF(NewestCallee() < (int)version, "Old code ran after version %u.", version);
    __atomic_store_n(&Calls[client], calls, __ATOMIC_RELAXED);
    __atomic_store_n(&Versions[client], version, __ATOMIC_RELAXED);
    le_event_QueueFunction(Call, index, unused);
}

static void* RunClient(void* index) {
    remote_ConnectService();
    le_event_QueueFunction(Call, index, NULL);
    le_event_RunLoop();
}

static void OnAlarm(int number) {
    static bool isBusy;
    if (__atomic_test_and_set(&isBusy, __ATOMIC_ACQUIRE)) return;
    if (CountSignal() != ++Signals) _exit(number);
    __atomic_clear(&isBusy, __ATOMIC_RELEASE);
}

static void Report(int input, short events) {
    (void)events;
    char line[16];
    if (read(input, line, sizeof line) <= 0) _exit(0);
    uint32_t calls = 0;
    uint32_t oldest = UINT32_MAX;
    for (int i = 0; i < CLIENTS; i++) {
        uint32_t version = __atomic_load_n(&Versions[i], __ATOMIC_RELAXED);
        if (version < oldest) oldest = version;
        calls += __atomic_load_n(&Calls[i], __ATOMIC_RELAXED);
    }
    dprintf(STDOUT_FILENO, "version %u, calls %u\n", oldest, calls);
}

COMPONENT_INIT {
    signal(SIGALRM, OnAlarm);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 2000}, {0, 2000}}, NULL);
    for (uintptr_t i = 0; i < CLIENTS; i++) le_thread_Start(le_thread_Create("client", RunClient, (void*)i));
    le_fdMonitor_Create("reports", STDIN_FILENO, Report, POLLIN);
    dprintf(STDOUT_FILENO, "ready\n");
}

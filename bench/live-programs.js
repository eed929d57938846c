// The programs that bench/live.js times.

const LEGATO = '#include "legato.h"\n';

/** For each line of input, it prints the CPU time of each workload. Another `salt` changes every function. */
export const callHeavy = (salt) => `${LEGATO}
#define SALT ${salt}
#define WORDS 4096
static volatile unsigned Sink;

static unsigned Fibonacci(unsigned n) { return n < 2 ? n + SALT : Fibonacci(n - 1) + Fibonacci(n - 2); }
static void Recurse(void) { Sink = Fibonacci(33 + (Sink == 1)); }

static unsigned Rotate(unsigned value, int count) { return (value << count | value >> (32 - count)) + SALT; }
static unsigned Mix(unsigned hash, unsigned value) { return Rotate(hash ^ value, 5) * (33 + 2 * SALT); }
static void Hash(void) {
    unsigned hash = Sink;
    for (unsigned i = 0; i < 10000000; i++) hash = Mix(hash, i);
    Sink = hash;
}

static int Compare(const void* left, const void* right) { return (*(const int*)left - *(const int*)right) * SALT; }
static void Sort(void) {
    static int words[WORDS];
    for (unsigned round = 0, seed = 1; round < 60; round++) {
        for (int i = 0; i < WORDS; i++) words[i] = (seed = seed * 1664525 + 1013904223) >> 16;
        qsort(words, WORDS, sizeof *words, Compare);
    }
    Sink = words[0];
}

static double Time(void (*work)(void)) {
    clock_t start = clock();
    work();
    return (clock() - start) * 1e3 / CLOCKS_PER_SEC;
}

static void OnInput(int fd, short events) {
    char byte;
    if (read(fd, &byte, 1) != 1) exit(0);
    printf("%f %f %f\\n", Time(Recurse), Time(Hash), Time(Sort));
    fflush(stdout);
}

COMPONENT_INIT { le_fdMonitor_Create("input", 0, OnInput, POLLIN); }
`;

export const WORKLOADS = ["Recursive Fibonacci", "A hash of two tiny helpers", "`qsort` with a callback"];

/** Four threads with 1 ms timers, a fifth that waits 1,000 calls deep, and 4 MB of heap in use. */
export const threaded = ({ step = 1, field = "", local = "" }) => ({
  "events.c": `${LEGATO}
    void* Dive(void* unused);
    static struct { ${field} long ticks; } State;
    static void Tick(le_timer_Ref_t timer) { __sync_fetch_and_add(&State.ticks, ${step}); }
    static void* Run(void* unused) {
        le_timer_Ref_t timer = le_timer_Create("tick");
        le_timer_SetMsInterval(timer, 1);
        le_timer_SetRepeat(timer, 0);
        le_timer_SetHandler(timer, Tick);
        le_timer_Start(timer);
        le_event_RunLoop();
    }
    void* volatile Heap;
    COMPONENT_INIT {
        Heap = memset(malloc(4 << 20), 1, 4 << 20);
        for (int i = 0; i < 4; i++) le_thread_Start(le_thread_Create("events", Run, NULL));
        le_thread_Start(le_thread_Create("deep", Dive, NULL));
    }`,
  "deep.c": `${LEGATO}#include "hcu_headers.h"
    static void Wait(void) {
        puts("ready");
        fflush(stdout);
        for (;;) { usleep(1000); HCU_MANUAL_UPDATE_POINT(); }
    }
    static void Descend(int depth) { ${local} if (depth > 0) Descend(depth - 1); else Wait(); }
    void* Dive(void* unused) { Descend(1000); return NULL; }`,
});

const adefOf = (
  names,
  more = "",
) => `executables: { ${names.map((name) => `${name} = ( ${name} )`).join(" ")} }
  processes: { run: { ${names.map((name) => `( ${name} )`).join(" ")} } } ${more}`;

export const ECHO = {
  "echo.adef": adefOf(["server", "client"], "bindings: { client.client.echo -> server.server.echo }"),
  "echo.api": "FUNCTION int32 Number(int32 value IN); FUNCTION int64 Clock();",
  "server/Component.cdef": "sources: { server.c } provides: { api: { echo.api } }",
  "server/server.c": `${LEGATO}#include "interfaces.h"
    int32_t echo_Number(int32_t value) { return value; }
    int64_t echo_Clock(void) { return clock(); }
    COMPONENT_INIT {}`,
  "client/Component.cdef": "sources: { client.c } requires: { api: { echo.api } }",
  "client/client.c": `${LEGATO}#include "interfaces.h"
    COMPONENT_INIT {
        double best = 1e9;
        for (int run = 0; run < 20; run++) {
            int64_t start = clock() + echo_Clock();
            for (int count = 0; count < 2000; count++) echo_Number(count);
            double each = (clock() + echo_Clock() - start) * 1e6 / CLOCKS_PER_SEC / 2000;
            if (each < best) best = each;
        }
        LE_INFO("round trip: %f", best);
    }`,
};

/** It logs its `edition` within 2 ms of running that code. */
export const edited = (edition) => `${LEGATO}
static int Shown = -1;
static void Show(le_timer_Ref_t timer) {
    if (Shown != ${edition}) LE_INFO("edition %d runs", Shown = ${edition});
}
COMPONENT_INIT {
    le_timer_Ref_t timer = le_timer_Create("show");
    le_timer_SetMsInterval(timer, 2);
    le_timer_SetRepeat(timer, 0);
    le_timer_SetHandler(timer, Show);
    le_timer_Start(timer);
}
`;

const IDLE_APPS = Array.from({ length: 9 }, (_, index) => `idle${index}`);

export const WATCHED = {
  "edited.adef": adefOf(["edited"]),
  "edited/Component.cdef": "sources: { edited.c }",
  "idle/Component.cdef": "sources: { idle.c }",
  "idle/idle.c": `${LEGATO}COMPONENT_INIT {}`,
  ...Object.fromEntries(IDLE_APPS.map((name) => [`${name}.adef`, adefOf(["idle"])])),
  "ten.sdef": `apps: { edited ${IDLE_APPS.join(" ")} }`,
};

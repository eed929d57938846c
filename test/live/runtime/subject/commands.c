#include "subject.h"

#include "hcu_headers.h"

HCU_STATIC_UPDATE_FILE("2.patch", 2);
HCU_STATIC_UPDATE_FILE("3.patch", 3);

void Say(const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    puts("");
    fflush(stdout);
}

void SayGoodbye(void) {
    Say("goodbye");
}

static const char* (*volatile EarlyPointer)(void);
static void* volatile* Holder;

static void Greet(int unused) {
    (void)unused;
    Say("%s", EarlyPointer());
}

static void WriteBytes(int count) {
    Say("writer %d", Write("x", (size_t)count));
}

static void CallMix(int version) {
    ChooseMix(version);
    Say("%.1f", Mix(1, 2.5, 3000000000, 4.5f, 5, -6000000000, 7, 8.5, "nine", 10, 11000000000, 12));
}

static void Add(int amount) {
    Record(amount);
    SayStats();
}

static void Hold(int holds) {
    if (!Holder) Holder = malloc(sizeof *Holder);
    *Holder = holds ? PlaceInStats() : NULL;
    Say("ok");
}

static void Request(int isLazy) {
    if (isLazy) HCU_STATIC_REQUEST_UPDATE_LAZY();
    else HCU_STATIC_REQUEST_UPDATE_IMMEDIATE();
    Greet(0);
}

static void Become(int user) {
    Say(setuid((uid_t)user) == 0 ? "ok" : "failed");
}

static void EndThread(int unused) {
    (void)unused;
    Say("ok");
    pthread_exit(NULL);
}

static const struct {
    const char* name;
    void (*run)(int);
} Commands[] = {
    {"greet", Greet},           {"write", WriteBytes},       {"mix", CallMix},           {"add", Add},
    {"hold", Hold},             {"request", Request},        {"become", Become},         {"endThread", EndThread},
    {"sleep", StartSleeper},    {"wake", WakeSleeper},       {"stranger", StartStranger}, {"fork", Fork},
    {"pipe", StartPipeline},    {"unpipe", StopPipeline},    {"read", StartReader},      {"unread", StopReader},
    {"jump", JumpOutOfHandler}, {"touch", TouchFromThread},
};

/// A test waits for each answer, so one read gives one line.
static void Obey(int input, short events) {
    (void)events;
    char line[64] = "";
    char name[sizeof line] = "";
    int argument = 0;
    if (read(input, line, sizeof line - 1) <= 0) exit(0);
    sscanf(line, "%s %d", name, &argument);
    for (size_t i = 0; i < NUM_ARRAY_MEMBERS(Commands); i++) {
        if (strcmp(Commands[i].name, name) == 0) Commands[i].run(argument);
    }
}

COMPONENT_INIT {
    EarlyPointer = Greeting;
    le_fdMonitor_Create("commands", STDIN_FILENO, Obey, POLLIN);
    Say("ready");
}

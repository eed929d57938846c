#include "scenario.h"

static struct {
    const char* name;
    void (*run)(void);
} scenarios[200];
static size_t scenarioCount;

void scenario_Add(const char* name, void (*run)(void)) {
    scenarios[scenarioCount].name = name;
    scenarios[scenarioCount++].run = run;
}

void scenario_RunUntil(const int* count, int wanted) {
    while (*count < wanted) {
        struct pollfd loop = {.fd = le_event_GetFd(), .events = POLLIN};
        if (le_event_ServiceLoop() == LE_WOULD_BLOCK) poll(&loop, 1, -1);
    }
}

void scenario_Settle(void) {
    while (le_event_ServiceLoop() == LE_OK) continue;
}

COMPONENT_INIT {
    for (size_t i = 0; i < scenarioCount; i++) {
        if (strcmp(scenarios[i].name, le_arg_GetArg(0)) != 0) continue;
        LE_TEST_INIT;
        scenarios[i].run();
        LE_TEST_EXIT;
    }
    LE_FATAL("There is no such scenario.");
}

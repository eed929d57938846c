#include "build.h"
#include "hcu_headers.h"
#include "legato.h"

#if NEW
static void OnTimer(void* first) {}
void Start(void) { le_event_QueueFunction((le_event_DeferredFunc_t)OnTimer, NULL, NULL); }
void CallOnce(void) {}
#else
static void OnTimer(void* first, void* second) {}
void Start(void) { le_event_QueueFunction(OnTimer, NULL, NULL); }
static void Again(void* first, void* second) { le_event_QueueFunction(Again, NULL, NULL); }
static void OnlyCalled(void) {}
void CallOnce(void) { Again(NULL, NULL); OnlyCalled(); }
#endif

int Twice(void) {
    int sum = 0;
#if NEW
    { static int count; sum += ++count; }
#endif
    { static int count; sum += ++count; }
    return sum;
}

int Jump(int to) {
    static void* labels[] = {&&one, &&two};
    goto *labels[to];
one:
    return NEW;
two:
    return 2;
}

#define TEXT(value) STRINGIZE(value)
__asm__(".pushsection .text.own, \"ax\"\n.globl Own\nOwn: .byte " TEXT(NEW) "\n.popsection");

__attribute__((section("settings"))) int firstSetting = 1;
#if NEW
__attribute__((section("settings"))) int secondSetting = 2;
#endif

#if NEW
static int ticks;
int Tick(void) { return ++ticks; }
#else
int Tick(void) { static int ticks; return ++ticks; }
#endif

#if NEW
static int Scale(int divisor, int value) { return value / divisor; }
#else
static int Scale(int value, int divisor) { return value / divisor; }
#endif
int (*Scaler(void))(int, int) { return Scale; }

// 2 changes functions and brings a handler. 3 changes a struct. 4 changes a field's type, and has a transformer.

#include "subject.h"

#include "hcu_headers.h"
#include "version.h"

static __thread int GreetingsHere;

#if VERSION >= 2
static int NewCount = 100;

static int Quotient(int64_t dividend, int divisor) {
    return (int)(dividend / divisor);
}
#endif

const char* Greeting(void) {
    static int count;
    static char text[64];
#if VERSION == 1
    snprintf(text, sizeof text, "hello %d %d", ++count, ++GreetingsHere);
#else
    // The first needs a static library, and on ARM the second needs the compiler's.
    if (NewCount++ == 100) atexit(SayGoodbye);
    snprintf(text, sizeof text, "bonjour %d %d %d", ++count, ++GreetingsHere, Quotient(NewCount * (int64_t)NewCount, NewCount));
#endif
    return text;
}

int Write(const char* bytes, size_t count) {
    return bytes && count ? (VERSION == 1 ? 1 : 2) : 0;
}

#if VERSION >= 2
void Write_adaptation_handler(dynreplace_version_table_entry_t* entry, redirection_state_t active,
                              rule_evaluation_call_state_t calls, const char* bytes, size_t count) {
    static size_t total;
    (void)active, (void)calls, (void)bytes;
    total += count;
    dynreplace_activate_function(&entry->unique, total > 64 * 1024 ? 2 : 1);
}
#endif

double Mix(int a, double b, int64_t c, float d, char e, int64_t f, int g, double h, const char* i, short j, int64_t k, int l) {
    double sum = a + b + (double)c + d + e + (double)f + g + h + (double)strlen(i) + j + (double)k + l;
    return VERSION == 1 ? sum : -sum;
}

static int MixChoice;

void ChooseMix(int version) {
    MixChoice = version;
}

void Mix_adaptation_handler(dynreplace_version_table_entry_t* entry, redirection_state_t active, rule_evaluation_call_state_t calls,
                            int a, double b, int64_t c, float d, char e, int64_t f, int g, double h, const char* i, short j,
                            int64_t k, int l) {
    printf("%s call %d, active %d, present %d: %d %.1f %" PRId64 " %.1f %d %" PRId64 " %d %.1f %s %d %" PRId64 " %d = ", entry->name,
           (int)calls, active, dynreplace_version_present(&entry->unique, MixChoice), a, b, c, d, e, f, g, h, i, j, k, l);
    dynreplace_activate_function(&entry->unique, MixChoice);
}

#if VERSION <= 2
static struct {
    int count;
    unsigned last : 5;
    int total;
    int history[2];
} Stats;
#else
#define STATS(Total) \
    struct { int added; Total total; unsigned flag : 3; unsigned last : 5; int history[3]; int count; }
#if VERSION == 3
static STATS(int) Stats = {.added = 7};
#else
static STATS(double) Stats = {.added = 7};
typedef STATS(int) OldStats;

HCU_TRANSFORM(Stats, const OldStats* old) {
    Stats.total = old->total + 0.5;
}
#endif
#endif

void Record(int amount) {
    Stats.history[Stats.count++ % 2] = amount;
    Stats.last = (unsigned)amount & 31;
    Stats.total += amount;
}

void SayStats(void) {
#if VERSION >= 3
    printf("added %d, ", Stats.added);
#endif
    Say("count %d, total %g, last %d, history %d %d", Stats.count, (double)Stats.total, Stats.last, Stats.history[0], Stats.history[1]);
}

void* PlaceInStats(void) {
    return &Stats.history[1];
}

void ReadStatsUntil(bool (*isOver)(void)) {
    while (!isOver()) Stats.history[0] = 0;
    SayStats();
}

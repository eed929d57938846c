// Each function here gives one word of the answer, and shows one kind of change.
#include "build.h"
#include "hcu_headers.h"
#include "legato.h"
#include "shared.h"

#define PICK(old, new) (NEW ? (new) : (old))

static int calls = PICK(0, 100);
static __thread int perThread = 5;
__thread long alsoPerThread;
static int unreadAtFirst;
static int unwrittenAtFirst = 3;
static const short steps[] = {1, 2, PICK(3, 30)};
#if NEW
static int fresh = 40;
static long long zeros[300];
static int setAtStart;
#endif

static int Unchanged(void) {
    return ++calls;
}

static int CountInside(void) {
#if NEW
    static int newcomer = 1000;
    static int count;
    return ++count + newcomer++;
#else
    static int count;
    return ++count;
#endif
}

static const char* Greeting(void) {
    return PICK("hello", "goodbye");
}

static int Step(void) {
    return steps[calls % 3];
}

static void* Self(void) {
    calls += 0 * PICK(1, rand());
    return Self;
}

static int Fibonacci(int n) {
    return n < 2 ? PICK(n, 2 * n) : Fibonacci(n - 1) + Fibonacci(n - 2);
}

static int Choose(int n) {
    switch (n % 7) {
    case 0: return Unchanged();
    case 1: return Fibonacci(3);
    case 2: return abs(calls) * 3;
    case 3: return PICK(atoi("33"), (int)strtol("ff", NULL, 16));
    case 4: return calls ^ 5;
    case 5: return Step();
    default: return 0;
    }
}

#if NEW
static int Widened(int value, long long divisor) {
    return (int)(((long long)value << 33) / divisor) + __builtin_popcountll(divisor) + value / calls;
}
#else
static int Widened(int value) {
    return value;
}
#endif

static int (*held)(int);
static void* self;

void Start(void) {
    held = Fibonacci;
    self = Self;
}

#if NEW
__attribute__((constructor)) static void Early(void) {
    setAtStart = 1;
}

void Fibonacci_adaptation_handler(dynreplace_version_table_entry_t* entry, redirection_state_t active,
                                  rule_evaluation_call_state_t earlierCalls, int n) {
    zeros[0]++;
}
#endif

void Answer(const char* line) {
    if (*line == 'r') return;
    printf("calls=%d", Unchanged());
    printf(" inside=%d %s step=%d held=%d self=%d", CountInside(), Greeting(), Step(), held(6), Self() == self);
    printf(" choice=%d threads=%d,%ld", Choose(calls), perThread += PICK(1, 10), ++alsoPerThread);
    printf(" elsewhere=%d moved=%d", Elsewhere(), CountInMovedFile());
#if NEW
    printf(" widened=%d fresh=%d,%lld,%d", Widened(6, (1LL << 32) + calls), fresh++, ++zeros[299], setAtStart);
    printf(" unread=%d unwritten=%d handled=%d", unreadAtFirst, ++unwrittenAtFirst, zeros[0] > 0);
    printf(" %.1f", calls * 1.5);
    fputs(" imported", stdout);
#else
    unreadAtFirst += 7;
    printf(" widened=%d unwritten=%d", Widened(6), unwrittenAtFirst);
#endif
    ShowData();
}

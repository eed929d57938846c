// Each of these goes on in the other version, in both directions. A revert of the Grown ones would lose data, and is refused.
#include <time.h>

#include "cases.h"

typedef struct { int x, y; const char* label; long more[4]; } Record;
int Total;

CASE(ChangedLoopBody) {
    long sum = 0;
    for (int i = 0; i < 10; i++) {
        WAIT_IF(i == 4);
        sum += i + LATER(100);
    }
    return sum;
}

CASE(ReorderedLocals) {
    OLD(char small = 3; long long wide = 1LL << 40; double real = 1.25; short list[3] = {4, 5, 6};)
    NEW(short list[3] = {4, 5, 6}; double real = 1.25; int unused; long long wide = 1LL << 40; char small = 3; (void)unused;)
    small++, wide += 7, real *= 3, list[1] = 50;
    WAIT_IF(true);
    return small + (wide >> 38) + (wide & 15) + (long)(real * 100) + list[0] + list[1] + list[2] + LATER(1000);
}

CASE(ConstantInitialisers) {
    NEW(int count = 7; long long wide = -5000000000LL; double real = 2.7; float single = 0.3f; const char* text = "new";)
    NEW(char name[24] = "a name in an array"; int table[5] = {1, 2, 3, 4, 5}; int zeros[300] = {0}; bool flag = true;)
    NEW(Record record = {.y = 9, .label = "label"}; int* global = &Total; int* second = &table[1]; long (*call)(long) = labs;)
    for (int i = 0; i < 6; i++) {
        WAIT_IF(i == 3);
        NEW(if (After) count++, zeros[i * 40]++, table[i % 5] += i, (*global) = i;)
    }
    NEW(Note(count), Note(wide / 1000), Note(real * 1000), Note(single * 1000), NoteText(text), NoteText(name), Note(flag);)
    NEW(Note(record.x + record.y + record.more[3]), NoteText(record.label), Note(*second), Note(Total), Note(call(-4));)
    NEW(for (int i = 0; i < 300; i++) Note(zeros[i] + table[i % 5]);)
    return VERSION;
}

CASE(InitialisersFromOtherLocals) {
    long sum = 0;
    for (int i = 0; i < 6; i++) {
        NEW(int square = i * i + 1; long shifted = ((long)square << 3) - i;)
        WAIT_IF(i == 3);
        NEW(Note(square), Note(shifted);)
        sum += i;
    }
    return sum + LATER(1);
}

CASE(LocalsThatAreSetLater) {
    NEW(int previous; bool hasPrevious = false;)
    for (int i = 0; i < 6; i++) {
        NEW(char line[40]; snprintf(line, sizeof line, "before %d", i); NoteText(line);)
        WAIT_IF(i == 2);
        NEW(long random = labs(i - 9); int squares[8];)
        NEW(for (int j = 0; j < 8; j++) squares[j] = j * i;)
        NEW(snprintf(line, sizeof line, "after %ld", random); NoteText(line); Note(squares[i]);)
        NEW(if (hasPrevious) Note(previous); previous = i; hasPrevious = After;)
    }
    return VERSION;
}

CASE(CallsAddedAndRemoved) {
    long sum = 0;
    for (int i = 0; i < 4; i++) {
        OLD(NoteText("gone");)
        NEW(fprintf(stderr, "%.0d%.0d%.0d%.0d%.0d%.0d%.0d", 0, 0, 0, 0, 0, 0, 0); Note(i);)
        WAIT_IF(i == 1);
        OLD(Note(sum);)
        NEW(NoteText("added");)
        sum += ++Total > 0;
    }
    return sum;
}

CASE(SecondOfThreePoints) {
    NEW(WAIT_IF(false);)
    Total = 1;
    WAIT_IF(false);
    Note(1);
    long kept = Total + 5;
    WAIT_IF(true);
    NoteText("between");
    WAIT_IF(false);
    return kept + LATER(1);
}

CASE(BuffersPassedToLibc) {
    NEW(int added[50] = {1};)
    char text[32];
    snprintf(text, sizeof text, "key=value %d", 42);
    char* equals = strchr(text, '=');
    char* end = text + 32;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    WAIT_IF(true);
    *equals = '\0';
    NoteText(text), NoteText(equals + 1), Note(end - equals);
    NEW(Note(added[0]);)
    return (now.tv_nsec >= 0) + LATER(1);
}

static void Accumulate(int depth, long* sum, Record* record) {
    int own = depth;
    int* pointers[2] = {&own, &record->x};
    if (depth > 0) Accumulate(depth - 1, sum, record);
    else Pause(0);
    *sum += *pointers[0] + (*pointers[1])++;
}

CASE(PointersInUnchangedCallees) {
    NEW(char room[700] = "room";)
    long sum = 1;
    Record record = {.x = 2};
    Accumulate(5, &sum, &record);
    NEW(NoteText(room);)
    return sum + record.x;
}

static long Fibonacci(int n) {
    NEW(long padding[9] = {3};)
    if (n < 2) return Pause(n) + LATER(1);
    NEW(Note(padding[0] * 0 + n);)
    return Fibonacci(n - 1) + Fibonacci(n - 2) NEW(+ LATER(padding[0]));
}

CASE(Recursion) { return Fibonacci(8); }

static long First(long value) { return value * 3; }
static double Half(int value) { return value / 2.0; }

CASE(ResultsKeptOverTheCall) {
    NEW(int added[20] = {2};)
    long whole = First(5) + First(6) * Pause(7) NEW(+ added[0]);
    return whole;
}

CASE(FloatsKeptOverTheCall) {
    NEW(int added[20] = {2};)
    return (long)(100 * (Half(3) + Half(Pause(8)))) NEW(+ added[0]);
}

static long Deep(int depth) {
    NEW(char name[40] = "deep";)
    if (depth == 0) return Pause(1);
    long below = Deep(depth - 1);
    NEW(Note(name[depth % 4]);)
    return below + depth + LATER(1);
}

CASE(DeepRecursion) { return Deep(5000); }

static long Many(int a, char b, long c, double d, int e, int f, int g, Record record, short h, long long i) {
    NEW(long added[7] = {[6] = 6};)
    Record* pointer = &record;
    record.y += a;
    WAIT_IF(true);
    NEW(Note(added[6]);)
    return a + b + c + (long)d + e + f + g + pointer->x + record.y + record.more[3] + h + (long)(i >> 32);
}

static long Split(int a, Record record) {
    NEW(long added[3] = {0, 0, 6};)
    record.x++;
    return Many(1, 2, 3, 4, 5, 6, 7, record, 8, 9LL << 32) + a + record.x + record.more[3] NEW(+ added[2]);
}

CASE(ArgumentsOnTheStack) {
    NEW(char added[100] = "x";)
    return Split(77, (Record){10, 20, NULL, {1, 2, 3, 4}}) NEW(+ added[0]);
}

static Record Make(int x) {
    NEW(int added[10] = {5};)
    Record made = {.x = x};
    WAIT_IF(true);
    made.y = 1 NEW(+ added[0]);
    return made;
}

CASE(ReturnedStruct) {
    NEW(char added[60] = "y";)
    Record record = Make(3);
    return record.x + record.y NEW(+ added[0]);
}

static Record Plain(int x) { return (Record){.x = x}; }

CASE(StructsWithoutNames) {
    NEW(char added[60] = "z";)
    Record record;
    for (int i = 0; i < 4; i++) {
        Note(Plain(i).x);
        record = Plain(i);
        nanosleep(&(struct timespec){0, 1}, NULL);
        WAIT_IF(i == 2);
        Note(record.x NEW(+ added[0]));
    }
    return 0;
}

CASE(LargeFrames) {
    int before = 5;
    char large[5000];
    NEW(long added[20000] = {0}; int small = 3;)
    memset(large, 1, 5000);
    for (int i = 0; i < 4; i++) {
        large[i * 1000] = 9;
        WAIT_IF(i == 2);
        NEW(Note(added[i] + small);)
        Note(large[i * 1000] + large[4999] + Total * 0);
    }
    return before;
}

CASE(InsideASwitch) {
    long sum = 0;
    NEW(int bonus = 4;)
    for (int i = 0; i < 8; i++) {
        switch (i) {
        case 0: sum += 1; break;
        case 1: sum += 20; break;
        case 2: sum *= 3; break;
        case 3: { int inner = i * 11; WAIT_IF(true); sum += inner; } // falls through
        case 4: sum += 5 NEW(+ bonus); break;
        case 5: sum -= 2; break;
        NEW(case 6: sum += 1000; break;)
        }
    }
    return sum;
}

CASE(ShadowedLocals) {
    NEW(long added = 2;)
    int value = 1;
    { int value[30] = {8}; Note(value[0]); }
    {
        int value = 20;
        value++;
        WAIT_IF(true);
        Note(value);
    }
    return value NEW(+ added);
}

static long Renamed(int OLD(n) NEW(count)) { return Pause(1) + OLD(n) NEW(count * 2); }

CASE(RenamedParameter) { return Renamed(21); }

static long Through(long value) { NEW(long added[5] = {1};) return Pause(value) NEW(+ added[0]); }

CASE(CallThroughAPointer) {
    long (*volatile call)(long) = Through;
    NEW(int added = 6;)
    return call(5) NEW(+ added);
}

static __thread int PerThread;

CASE(AtomicsAndThreadLocals) {
    int counter = 0;
    NEW(int added[9] = {4};)
    PerThread = 3;
    for (int i = 0; i < 4; i++) {
        __atomic_fetch_add(&counter, PerThread++, __ATOMIC_SEQ_CST);
        WAIT_IF(i == 1);
    }
    return counter NEW(+ added[0]);
}

CASE(GrownBuffer) {
    char text[OLD(8) NEW(200)];
    strcpy(text, "short");
    char* last = &text[4];
    WAIT_IF(true);
    NEW(strcat(text, ", and now much longer");)
    NoteText(text), NoteText(last);
    return 0;
}

CASE(GrownInteger) {
    OLD(int) NEW(long long) sum = -7;
    WAIT_IF(true);
    return sum * VERSION;
}

CASE(StructThatGainsAField) {
    struct { NEW(long added;) int count; OLD(char gone;) short last; } state = {.count = 4, NEW(.added = 9)};
    state.last = atoi("6");
    WAIT_IF(true);
    return state.count + state.last NEW(+ state.added);
}

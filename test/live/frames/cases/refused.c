// Each of these is refused, and goes on in the old version.
// The comment above it is part of the refusal.
#include <alloca.h>
#include <setjmp.h>
#include <stdarg.h>

#include "cases.h"

static void* volatile Kept;
long Optimised(long (*call)(long));

// 'start' (line 15) needs a value from code that this frame has already passed
CASE(InitialiserThatCalls) {
    long sum = 0;
    NEW(long start = atol("5");)
    WAIT_IF(true);
    return sum NEW(+ start);
}

// 'limit' (line 23) needs a value
CASE(InitialiserThatDepends) {
    int count = 2;
    NEW(int limit = count * 2;)
    for (; count < 9; count++) WAIT_IF(count == 5);
    return count NEW(+ limit);
}

// 'line' (line 31) needs a value
CASE(BufferFilledOnTheWay) {
    for (int i = 0; i < 3; i++) {
        NEW(char line[20]; snprintf(line, sizeof line, "%d", i);)
        WAIT_IF(i == 1);
        NEW(NoteText(line);)
    }
    return VERSION;
}

// 'mode' (line 40) needs a value
CASE(AssignedOnACondition) {
    NEW(int mode = 1; if (Kept == NULL) mode = 2;)
    WAIT_IF(true);
    return 0 NEW(+ mode);
}

// 'value' (line 47) needs a value
CASE(AssignmentThatNeverRan) {
    long value OLD(= 0) NEW(= atol("8"));
    WAIT_IF(true);
    OLD(value = 3;)
    return value;
}

// 'value' changes type from int to double
CASE(LocalOfAnotherType) {
    OLD(int) NEW(double) value = 3;
    WAIT_IF(true);
    return value;
}

// at the update point on line 62, and its new version has no call that clearly matches that one
CASE(PointThatGoes) {
    OLD(WAIT_IF(true);)
    return VERSION;
}

// has no call that clearly matches that one
CASE(TwoCallsThatCouldMatch) {
    Pause(1);
    NEW(Pause(1);)
    return VERSION;
}

// the expression around that call needs a value that the old one had not worked out by then
CASE(NewOperand) { return NEW(atol("4") +) Pause(1); }

// 'value' of 'AddressInAGlobal' in thread
CASE(AddressInAGlobal) {
    NEW(long before[9] = {1};)
    long value[2] = {5};
    NEW(long after[9] = {1};)
    Kept = value;
    WAIT_IF(true);
    *(long*)Kept += 1;
    Kept = NULL;
    return value[0] NEW(+ before[0] + after[0]);
}

// 'hidden' of 'AddressInAnInteger' points to 'value' of 'AddressInAnInteger', which has to move
CASE(AddressInAnInteger) {
    NEW(long before[9] = {1};)
    long value[2] = {5};
    NEW(long after[9] = {1};)
    unsigned long hidden = (unsigned long)value;
    WAIT_IF(true);
    return *(long*)hidden NEW(+ before[0] + after[0]);
}

static long Read(const long* value) { return Pause(0) + *value; }

// 'value' of 'Read' points to 'gone' of 'PointerToALocalThatGoes', which has no place in the new version
CASE(PointerToALocalThatGoes) {
    OLD(long gone = 4; return Read(&gone);)
    NEW(static long kept = 4; return Read(&kept);)
}

// 'VariableArray' is on the stack of thread
CASE(VariableArray) {
    char* room = alloca(atoi("40"));
    room[0] = 1;
    WAIT_IF(true);
    return room[0] + VERSION;
}

// it uses setjmp
CASE(Jumping) {
    jmp_buf back;
    if (setjmp(back)) return VERSION;
    WAIT_IF(true);
    longjmp(back, 1);
}

static long Variadic(int count, ...) {
    va_list arguments;
    va_start(arguments, count);
    WAIT_IF(true);
    long first = va_arg(arguments, long);
    va_end(arguments);
    return first + VERSION;
}

// it takes a variable number of arguments
CASE(VariableArguments) { return Variadic(1, 5L); }

static int Compare(const void* left, const void* right) { return Pause(*(const int*)left - *(const int*)right); }

// it reaches the update point through code whose frames are not known
CASE(ThroughLibc) {
    int values[] = {2, 1};
    qsort(values, 2, sizeof(int), Compare);
    return values[0] + VERSION;
}

// it is optimised
CASE(ThroughOptimisedCode) { return Optimised(Pause); }

static long Signature(long value NEW(, long more)) { return Pause(value) NEW(+ more); }

// the function goes away, or its signature changes
CASE(ChangedSignature) { return Signature(1 NEW(, 2)); }

static long Hungry(int depth) {
    NEW(volatile char room[100000]; room[0] = 0;)
    return depth == 0 ? Pause(0) : Hungry(depth - 1) + 1;
}

// is too small for the new frames
CASE(StackThatWouldOverflow) { return Hungry(20000); }

// 'table' (line 161) needs a value
CASE(ArrayFilledByIndex) {
    NEW(int table[4] = {0}; char spare[40] = {0};)
    NEW(for (int i = 1; i <= 4; i++) table[i - 1] = i;)
    WAIT_IF(true);
    return 0 NEW(+ table[atoi("2")] + spare[0]);
}

// One program holds all the scenarios, and runs the one that its first argument names.

#include "legato.h"

void scenario_Add(const char* name, void (*run)(void));
/// Runs the event loop until `*count` reaches `wanted`.
void scenario_RunUntil(const int* count, int wanted);
/// Runs the event loop until nothing is ready.
void scenario_Settle(void);

/// A program for a test to drive from outside.
#define PROGRAM(name)                                           \
    static void name(void);                                     \
    __attribute__((constructor)) static void add_##name(void) { \
        scenario_Add(#name, name);                              \
    }                                                           \
    static void name(void)

/// Passes if all of its LE_TESTs do.
#define SCENARIO(name) PROGRAM(name)
/// Passes if it exits with 1 and logs `message`.
#define FATAL_SCENARIO(name, message) PROGRAM(name)

#define TEST_TEXT(actual, expected) \
    LE_TEST_OK(strcmp(actual, expected) == 0, "'%s' is '%s'", actual, expected)
#define AS_POINTER(number) ((void*)(intptr_t)(number))

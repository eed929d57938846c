// A case is a function that waits for an update part of the way through. Its two versions do the same until then, so
// one that is carried over must give just what the new version gives when it runs from the start.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "hcu_headers.h"

#if VERSION == 1
#define OLD(...) __VA_ARGS__
#define NEW(...)
#else
#define OLD(...)
#define NEW(...) __VA_ARGS__
#endif

#define CASE(name) long name(void)

// The first of these that a case reaches with a true condition waits until the test lets it go on.
#define WAIT_IF(condition) while (Waits(condition)) HCU_MANUAL_UPDATE_POINT()

// Whether the wait is over.
extern bool After;

bool Waits(bool condition);

// The same wait, in a function of another file. It returns its argument.
long Pause(long value);

// Once the wait is over, these add to the result of the case.
void Note(long value);
void NoteText(const char* text);

// Nothing until the wait is over, and from then on a value that tells the versions apart.
#define LATER(value) (After * (value) * VERSION)

typedef struct {
    const char* name;
    long (*run)(void);
} Case;

extern const Case Cases[];

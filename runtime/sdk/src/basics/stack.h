// Reading the calling thread's stack.

#ifndef MK_STACK_H
#define MK_STACK_H

#include "system.h"

#include <link.h>
#include <ucontext.h>

#define MAX_FRAMES 64

/// Innermost first. Each is an address inside the instruction at which the frame stands.
typedef struct {
    int count;
    uintptr_t frames[MAX_FRAMES];
} Stack;

/// The program or library that holds `address`; NULL if there is none.
struct link_map* stack_ObjectAt(uintptr_t address);

/// Runs `read`, and gives it up if it touches bad memory.
void stack_Attempt(void (*read)(void* job), void* job);

/// The frames that a signal has interrupted, as far as there are tables to unwind them by.
void stack_Unwind(const ucontext_t* context, Stack* stack);

void stack_Append(Stack* stack, const Stack* callers);

/// To standard error.
void stack_Print(const Stack* stack);

#endif

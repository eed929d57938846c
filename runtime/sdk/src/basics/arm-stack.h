// Only on 32-bit ARM.

#ifndef MK_ARM_STACK_H
#define MK_ARM_STACK_H

#include "stack.h"

/// Appends the callers of a function that has no table to unwind by.
void armStack_FindCallers(ucontext_t* context, Stack* stack);

#endif

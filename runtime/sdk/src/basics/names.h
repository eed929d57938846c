// The names of the program and of each thread. They lie below the log, whose every line shows them.

#ifndef MK_NAMES_H
#define MK_NAMES_H

#include "system.h"

/// From `argv[0]`, which must last. NULL brings back the C library's name for the program.
void names_SetProgram(const char* path);

/// For the calling thread. The text must last until the next call. NULL makes the thread unknown.
void names_SetThread(const char* name);

#endif

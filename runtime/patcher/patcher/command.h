// The command line of mkpatch.
#pragma once

#include <stddef.h>

#define COMMAND_MAX_ARGUMENTS 3

// The arguments follow the program's name. Returns only on success.
void command_Run(size_t count, const char* const arguments[]);

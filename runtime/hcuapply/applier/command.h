// The command line of hcuapply.
#pragma once

#include <stdbool.h>

/// The list ends with NULL.
bool command_Run(const char* const arguments[]);

#pragma once

#include <stddef.h>

typedef struct
{
    /// From malloc, with a zero after the last. NULL if the file could not be read; errno then says why.
    char* bytes;
    size_t size;
} Content;

Content files_Read(const char* path);

/// Reads /proc/PID/NAME.
Content files_ReadOfProcess(int pid, const char* name);

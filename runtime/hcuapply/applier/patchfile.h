// The little that hcuapply reads of a live patch; each process checks the whole. See docs/live-patch-format.md.
#pragma once

#include <stdint.h>

#include "files.h"

typedef struct
{
    const char* app;
    const char* executable;
} Program;

typedef struct
{
    Content content;
    uint32_t count;
    Program* programs;
} PatchFile;

/// Fails unless the file is a live patch. The memory is kept until hcuapply ends.
PatchFile patchfile_Read(const char* path);

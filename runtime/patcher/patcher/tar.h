// Puts out a tar in GNU format. The content digest covers its bytes, so they are just those of
// src/bundle/format/tar/write.ts.
#pragma once

#include <stdint.h>

typedef enum
{
    TAR_FILE = '0',
    TAR_LINK = '2',
    TAR_FOLDER = '5',
    TAR_LONG_TARGET = 'K',
    TAR_LONG_NAME = 'L',
} TarType;

typedef struct
{
    TarType type;
    const char* path;
    const char* target;
    unsigned mode;
    uint64_t size;
    uint64_t mtime;
} TarEntry;

// A file's content follows, and then its padding.
void tar_PutHeader(const TarEntry* entry);
void tar_PutPadding(uint64_t size);
void tar_PutEnd(void);

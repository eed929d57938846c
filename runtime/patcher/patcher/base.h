// The installed files that a patch leans on.
#pragma once

#include <stdint.h>

#include "format.h"

void base_SetRoot(const char* folder);

// Fails unless the app is installed.
void base_GetAppMd5(const char* app, Text md5);

// Makes a file the source, in place of the one before, and gives its size. The system's section is "".
int64_t base_Open(const char* section, const char* path);

// A byte of the source, or zero outside it.
uint8_t base_ByteAt(int64_t position);

// All of the source, which is not empty, for reading here and there. It stays until base_Unmap.
const uint8_t* base_Map(void);
void base_Unmap(const uint8_t* bytes);

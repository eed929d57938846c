// Puts out the content of files.
#pragma once

#include <stdint.h>

// Follows a file's steps until they have made `size` bytes.
void steps_PutFile(const char* section, const char* path, uint64_t size);

// From the source that is open.
void steps_PutCopy(int64_t position, uint64_t length);

// From the patch.
void steps_PutRaw(uint64_t length);

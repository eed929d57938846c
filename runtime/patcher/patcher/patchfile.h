// The patch's file: its head, its checksum, and the range decoder that reads its body.
#pragma once

#include <stdint.h>

// A chance is out of this many.
#define CERTAIN 4096

// Fails unless the file is a whole patch of a known version.
void patchfile_Open(const char* path);

unsigned patchfile_Version(void);

// The SHA-256 that the sections must have.
const uint8_t* patchfile_ContentDigest(void);

// Goes to the start of the body.
void patchfile_Rewind(void);

unsigned patchfile_ReadBit(unsigned chanceOfOne);

// SHA-256, after FIPS 180-4. A module need not have a library for it.
#pragma once

#include <stddef.h>
#include <stdint.h>

#define SHA256_BYTES 32

typedef struct
{
    uint32_t state[8];
    uint8_t block[64];
    uint64_t size;
} Sha256;

void sha256_Start(Sha256* hash);
void sha256_Add(Sha256* hash, const void* bytes, size_t size);
void sha256_Finish(Sha256* hash, uint8_t digest[SHA256_BYTES]);

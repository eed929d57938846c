// The sort at the heart of bzip2.
#pragma once

#include <stddef.h>
#include <stdint.h>

// Small, so that positions fit 16 bits and the sort needs little memory.
#define BLOCKSORT_MAX_BYTES 65000

// The starts of all rotations of the block, in the order of their bytes. Valid until the next call.
const uint16_t* blocksort_Rotations(const uint8_t* block, size_t size);

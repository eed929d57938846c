// Random numbers from the kernel.

#ifndef MK_LE_RAND_H
#define MK_LE_RAND_H

/// Both bounds are included, and `highest` must be the greater.
uint32_t le_rand_GetNumBetween(uint32_t lowest, uint32_t highest);
void le_rand_GetBuffer(uint8_t* buffer, size_t size);

#endif

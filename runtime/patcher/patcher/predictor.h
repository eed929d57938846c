// Learns what follows each context, and how far to trust each, as bits are read. Every constant and rounding
// is part of the patch format, and src/bundle/patch/predictor.ts has the same.
#pragma once

#include <stdint.h>

#define CONTEXT_COUNT 8
#define WEIGHT_SETS 8

static inline uint32_t Mix(uint32_t hash, uint32_t value)
{
    uint32_t product = (hash + value + 1) * 0x9e3779b1u;
    return product ^ product >> 15;
}

void predictor_Reset(void);
unsigned predictor_ReadBit(const uint32_t contexts[CONTEXT_COUNT], unsigned weightSet);

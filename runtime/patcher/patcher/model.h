// Reads the values of a patch. Every constant and context is part of the patch format, and
// src/bundle/patch/model.ts has the same.
#pragma once

#include <stddef.h>
#include <stdint.h>

// An edit looks this far to either side in the old file.
#define EDIT_MARGIN 3

// What a byte means. Each field has its own statistics.
typedef enum
{
    FIELD_SECTION,
    FIELD_ENTRY,
    FIELD_STEP,
    FIELD_SHARED,
    FIELD_MODE,
    FIELD_SIZE,
    FIELD_LENGTH,
    FIELD_SEEK,
    FIELD_TEXT,
} Field;

// An old byte that is being edited. Of the bytes to either side, the nearest is lowest.
typedef struct
{
    uint32_t position;
    uint32_t before;
    uint32_t byte;
    uint32_t after;
    // Whether adding to the byte before overflowed it.
    uint32_t carry;
} Surroundings;

void model_Reset(void);

// Fails on a number above `most`.
uint64_t model_ReadNumber(Field field, uint64_t most);

// Fails on text that does not fit with its final zero.
void model_ReadText(char* text, size_t room);

uint8_t model_ReadLiteralByte(void);
uint8_t model_ReadRawByte(void);

// What to add to the old byte.
uint8_t model_ReadDelta(const Surroundings* old);

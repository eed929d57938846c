#include "tar.h"

#include <stdio.h>
#include <string.h>

#include "format.h"
#include "output.h"

#define BLOCK_BYTES 512
#define NAME_BYTES 100

static const uint8_t Zeros[2 * BLOCK_BYTES];

static void SetOctal(uint8_t* field, int digits, uint64_t value)
{
    for (int at = digits - 1; at >= 0; at--, value /= 8)
    {
        field[at] = (uint8_t)('0' + value % 8);
    }
}

static void PutBlock(const char* name, const TarEntry* entry)
{
    uint8_t block[BLOCK_BYTES] = { 0 };
    memcpy(block, name, strnlen(name, NAME_BYTES));
    SetOctal(block + 100, 7, entry->mode);
    SetOctal(block + 108, 7, 0);
    SetOctal(block + 116, 7, 0);
    SetOctal(block + 124, 11, entry->size);
    SetOctal(block + 136, 11, entry->mtime);
    block[156] = (uint8_t)entry->type;
    memcpy(block + 157, entry->target, strnlen(entry->target, NAME_BYTES));
    memcpy(block + 257, "ustar  ", 8);

    // The checksum counts its own field as spaces.
    unsigned checksum = 8 * ' ';
    for (size_t at = 0; at < sizeof block; at++)
    {
        checksum += block[at];
    }
    SetOctal(block + 148, 6, checksum);
    block[155] = ' ';
    output_Put(block, sizeof block);
}

static void PutIfLong(TarType type, const char* text)
{
    size_t size = strlen(text) + 1;
    if (size > NAME_BYTES)
    {
        PutBlock("././@LongLink", &(TarEntry){ .type = type, .target = "", .mode = 0644, .size = size });
        output_Put(text, size);
        tar_PutPadding(size);
    }
}

void tar_PutHeader(const TarEntry* entry)
{
    static char name[sizeof(Text) + 3];
    bool needsSlash = entry->type == TAR_FOLDER && entry->path[0] != '\0';
    snprintf(name, sizeof name, "./%s%s", entry->path, needsSlash ? "/" : "");
    PutIfLong(TAR_LONG_TARGET, entry->target);
    PutIfLong(TAR_LONG_NAME, name);
    PutBlock(name, entry);
}

void tar_PutPadding(uint64_t size)
{
    output_Put(Zeros, (size_t)(-size % BLOCK_BYTES));
}

void tar_PutEnd(void)
{
    output_Put(Zeros, sizeof Zeros);
}

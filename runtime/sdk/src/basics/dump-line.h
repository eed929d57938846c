// The lines of a hexadecimal dump, for le_log and le_hex.

#ifndef MK_DUMP_LINE_H
#define MK_DUMP_LINE_H

#include "system.h"

#define BYTES_PER_DUMP_LINE 16

typedef struct {
    char digits[3 * BYTES_PER_DUMP_LINE + 1];
    char characters[BYTES_PER_DUMP_LINE + 1];
} DumpLine;

/// The first line of a hexadecimal dump.
DumpLine dumpLine_Format(const void* data, size_t size);

#endif

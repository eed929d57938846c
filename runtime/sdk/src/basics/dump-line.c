#include "dump-line.h"

#include <ctype.h>

DumpLine dumpLine_Format(const void* data, size_t size) {
    const uint8_t* bytes = data;
    DumpLine line = {"", ""};
    for (size_t i = 0; i < BYTES_PER_DUMP_LINE && i < size; i++) {
        snprintf(line.digits + 3 * i, 4, "%02x ", bytes[i]);
        line.characters[i] = isprint(bytes[i]) ? (char)bytes[i] : '.';
    }
    return line;
}

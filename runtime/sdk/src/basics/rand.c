#include "lock.h"

#include <fcntl.h>

static int openSource(void) {
    static int source = -1;
    lock_Take();
    if (source < 0) source = open("/dev/urandom", O_RDONLY | O_CLOEXEC);
    LE_FATAL_IF(source < 0, "Cannot open /dev/urandom: %m.");
    lock_Drop();
    return source;
}

void le_rand_GetBuffer(uint8_t* buffer, size_t size) {
    while (size > 0) {
        ssize_t count = TEMP_FAILURE_RETRY(read(openSource(), buffer, size));
        LE_FATAL_IF(count <= 0, "Cannot read /dev/urandom: %m.");
        buffer += count;
        size -= (size_t)count;
    }
}

uint32_t le_rand_GetNumBetween(uint32_t lowest, uint32_t highest) {
    LE_ASSERT(highest > lowest);
    uint64_t choices = (uint64_t)highest - lowest + 1;
    // Draws beyond the last whole multiple would favour the low numbers.
    uint64_t fairDraws = (UINT64_C(1) << 32) / choices * choices;
    uint32_t draw;
    do {
        le_rand_GetBuffer((uint8_t*)&draw, sizeof draw);
    } while (draw >= fairDraws);
    return lowest + (uint32_t)(draw % choices);
}

// Every VERSION has other arithmetic, and every third another layout of its books.

#include "legato.h"

#include "interfaces.h"
#include "version.h"

static struct {
#if VERSION / 3 % 2
    uint64_t spare;
    uint32_t calls[4];
    uint32_t signals;
#else
    uint32_t signals;
    uint32_t calls[4];
#endif
} Books;

uint32_t tally_Add(uint32_t client, uint32_t value, uint32_t* version, uint32_t* calls) {
    *version = VERSION;
    *calls = ++Books.calls[client];
    return value * VERSION + client;
}

LE_SHARED uint32_t CountSignal(void) {
    return __atomic_add_fetch(&Books.signals, 1, __ATOMIC_RELAXED);
}

static int Before(void) {
    return VERSION;
}

static int After(void);

/// New code must never call old, whichever of them is switched first.
LE_SHARED int NewestCallee(void) {
    return Before() >= VERSION && After() >= VERSION ? VERSION : -1;
}

static int After(void) {
    return VERSION;
}

COMPONENT_INIT {}

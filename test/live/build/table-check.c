// Takes the place of the runtime: checks the table of subject.c against unit.h, and prints it.
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "unit.h"

extern int shared;
extern __thread int first, second;
int count(int kind);
void aligned(void);

int overridden(void) { return 2; }

static const mk_live_Unit* unit;

void mk_live_RegisterUnit(const mk_live_Unit* registered) { unit = registered; }

static uintptr_t AddressOf(const char* name) {
    for (uint32_t index = 0; index < unit->symbolCount; index++) {
        if (strcmp(unit->symbols[index].name, name) == 0) return unit->symbols[index].address;
    }
    assert(!"listed");
}

static void CheckEntry(uintptr_t address) {
#ifdef __x86_64__
    const char* entry = (const char*)address;
    assert(address % 16 == 0);
    if (memcmp(entry, "\xf3\x0f\x1e\xfa", 4) == 0) entry += 8;
    assert(memcmp(entry, "\x0f\x1f\x44\0\0", 5) == 0);
#else
    const uint32_t* entry = (const uint32_t*)(address & ~1u);
    assert((uintptr_t)entry % 8 == 0 && entry[-2] == entry[-1]);
    assert(*entry == (address & 1 ? 0x8000f3af : 0xe1a00000));
#endif
}

int main(void) {
    assert(unit->version == MK_LIVE_UNIT_VERSION);
    assert(AddressOf("shared") == (uintptr_t)&shared);
    assert(AddressOf("count") == (uintptr_t)count && AddressOf("alias") == (uintptr_t)count);
    assert(AddressOf("aligned") == (uintptr_t)aligned && AddressOf("aligned") % 64 < 2);
    assert(AddressOf("second") - AddressOf("first") == (uintptr_t)&second - (uintptr_t)&first);
    assert(AddressOf("first") + AddressOf("second") == sizeof(int));
    assert(((int (*)(void))AddressOf("overridden"))() == 1);
    assert(count(0) == 8 && count(1) == 8 && count(2) == 1 && count(3) == 1);

    for (int index = 0; index < 16; index++) printf("%02x", unit->id[index]);
    printf(" %u %s %s\n", unit->flags, unit->component, unit->file);
    for (uint32_t index = 0; index < unit->symbolCount; index++) {
        const mk_live_Symbol* symbol = &unit->symbols[index];
        if (symbol->kind == MK_LIVE_FUNCTION) CheckEntry(symbol->address);
        printf("%s %u %u\n", symbol->name, symbol->kind, symbol->size);
    }
    return 0;
}

// The units that the process consists of now: those of the build, less what patches dropped, and what they added.

typedef struct Unit {
    struct Unit* next;
    mk_live_Unit table;
    /// An address inside the library or executable that it belongs to.
    uintptr_t home;
} Unit;

static Unit* Units;

#define FOR_EACH_SYMBOL(symbol, unit) \
    for (const mk_live_Symbol* symbol = (unit)->table.symbols; symbol != (unit)->table.symbols + (unit)->table.symbolCount; symbol++)

static void units_Add(Unit* unit) {
    unit->next = Units;
    Units = unit;
}

static void units_Remove(const Unit* unit) {
    for (Unit** link = &Units; *link; link = &(*link)->next) {
        if (*link != unit) continue;
        *link = unit->next;
        return;
    }
}

static uint32_t units_Count(void) {
    uint32_t count = 0;
    for (const Unit* unit = Units; unit; unit = unit->next) count++;
    return count;
}

static Unit* units_WithId(const uint8_t* id) {
    for (Unit* unit = Units; unit; unit = unit->next) {
        if (memcmp(unit->table.id, id, PATCH_ID_BYTES) == 0) return unit;
    }
    return NULL;
}

/// Without the bit that marks a Thumb function.
static uintptr_t codeAddress(uintptr_t function) {
#ifdef __arm__
    return function & ~(uintptr_t)1;
#else
    return function;
#endif
}

/// The symbol of this kind that holds `address`. Not for the later versions of a function.
static const mk_live_Symbol* units_SymbolAt(uintptr_t address, mk_live_SymbolKind kind) {
    for (const Unit* unit = Units; unit; unit = unit->next) {
        FOR_EACH_SYMBOL(symbol, unit) {
            if (symbol->kind != kind) continue;
            // A function's size is that of its newest version, so only its entry is sure to be its own.
            if (kind == MK_LIVE_FUNCTION ? address == symbol->address : address - symbol->address < symbol->size) return symbol;
        }
    }
    return NULL;
}

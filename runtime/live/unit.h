// The table that a --live build appends to each source file's assembly. src/live/build/table.ts writes it.
#ifndef MK_LIVE_UNIT_H
#define MK_LIVE_UNIT_H

#include <stdint.h>

#define MK_LIVE_UNIT_VERSION 1

// Each function of a unit that is not fixed starts with a no-op, which one aligned store can turn into a jump.
//
//   x86-64  The entry is aligned to 16. There stands 0f 1f 44 00 00. If the function starts with endbr64
//           (f3 0f 1e fa), a 4-byte no-op follows that, and the 5-byte one stands at entry + 8.
//   ARM     The entry is aligned to 4, and holds e1a00000 (mov r0, r0).
//   Thumb   The entry is aligned to 4, and holds f3af 8000 (nop.w).
//
// On ARM and Thumb the 8 bytes before the entry are spare, and aligned to 8.
#define MK_LIVE_SPARE_BYTES 8

typedef enum {
    MK_LIVE_FUNCTION,
    MK_LIVE_VARIABLE,
    MK_LIVE_CONSTANT,
    MK_LIVE_THREAD_LOCAL,
} mk_live_SymbolKind;

typedef struct {
    // Of a function: this unit's own code, with bit 0 set for Thumb, even if another definition overrides it.
    // Of a variable or constant: the one that the unit's code uses.
    // Of a thread-local variable: its offset in the thread-local block of the module that holds this table.
    uintptr_t address;
    // The linker's name, such as "count.0" for a static inside a function.
    const char* name;
    uint32_t size;
    uint32_t kind;
} mk_live_Symbol;

// Its functions have no no-ops: it is generated, or C++.
#define MK_LIVE_UNIT_FIXED 1u
// It is compiled at -O0 with frame pointers.
#define MK_LIVE_UNIT_UNOPTIMISED 2u

typedef struct {
    uint32_t version;
    uint32_t flags;
    uint8_t id[16];
    const char* component;
    const char* file;
    const mk_live_Symbol* symbols;
    uint32_t symbolCount;
} mk_live_Unit;

// Each unit calls this once, from a constructor that runs before the others of its module. That of a library runs
// when it is loaded: from main(), or even before the runtime's own constructor. The table is read-only.
// Units refer to it weakly, so a library also loads into a program that has no runtime.
__attribute__((visibility("default"))) void mk_live_RegisterUnit(const mk_live_Unit* unit);

#endif

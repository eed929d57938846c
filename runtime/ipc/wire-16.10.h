// The wire format of Legato 16.10, in place of wire.h. It copies values as they lie in memory, so it
// differs between 32 and 64 bits.

#ifndef MK_IPC_WIRE_H
#define MK_IPC_WIRE_H

typedef uintptr_t mk_ipc_Word;

enum {
    /// A response holds every output.
    MK_IPC_SENDS_MASK = 0,
    MK_IPC_CAPACITY_COUNTS_NUL = 1
};

/// Servers of this release hand out plain pointers too.
static inline bool mk_ipc_IsReference(uint64_t bits) {
    (void)bits;
    return true;
}

#endif

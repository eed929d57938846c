// The wire format from Legato 17.05 on, which is the same for 32 and 64 bits.

#ifndef MK_IPC_WIRE_H
#define MK_IPC_WIRE_H

/// Carries a size, a reference, an array's count, a capacity, or the number of a handler.
typedef uint32_t mk_ipc_Word;

enum {
    /// A request says which of its outputs are wanted.
    MK_IPC_SENDS_MASK = 1,
    MK_IPC_CAPACITY_COUNTS_NUL = 0
};

static inline bool mk_ipc_IsReference(uint64_t bits) {
    return bits == 0 || (bits <= UINT32_MAX && bits % 2 == 1);
}

#endif

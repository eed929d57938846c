// What the parts of the marshaller share.

#ifndef MK_IPC_INTERNAL_H
#define MK_IPC_INTERNAL_H

#include "legato.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mk_codec.h"
#ifdef MK_IPC_FOR_16_10
#include "wire-16.10.h"
#else
#include "wire.h"
#endif

// Before 19.04, which brought LE_DEFINE_INLINE, legato.h defines these in each file. gcc 10 stopped merging them.
#if !defined(LE_DEFINE_INLINE) && !defined(LE_LOG_SESSION)
#pragma weak LE_LOG_SESSION
#pragma weak LE_LOG_LEVEL_FILTER_PTR
#endif

// The ifgen command's copy is compiled with the user's flags. Members stay aligned even if those pack them.
#if __GNUC__ >= 9 || __clang_major__ >= 4
#pragma GCC diagnostic ignored "-Waddress-of-packed-member"
#endif

/// The marshaller is optimised for size, except for the few functions that every call runs. Even those are
/// spared what would only make them larger.
#if defined(__OPTIMIZE_SIZE__) && !defined(__clang__)
#define MK_IPC_FAST                                                                                      \
    __attribute__((optimize("O2", "no-align-functions", "no-align-jumps", "no-align-loops",              \
                            "no-jump-tables", "no-reorder-blocks-and-partition", "no-tree-vectorize")))
#else
#define MK_IPC_FAST
#endif

/// Inlined, it would make its caller save registers for a case that is not the commonest.
#define MK_IPC_APART __attribute__((noinline))

// codec.c, besides what mk_codec.h declares.

/// Never NULL.
MK_IPC_LINKAGE void* mk_ipc_Allocate(size_t size);

MK_IPC_LINKAGE const char* mk_ipc_NameOf(const mk_ipc_Api* api, const mk_ipc_Row* row);

MK_IPC_INLINE const mk_ipc_Row* mk_ipc_Children(const mk_ipc_Row* parent) {
    return parent + parent->firstChild;
}

/// A string or an array.
MK_IPC_INLINE bool mk_ipc_HasBound(const mk_ipc_Row* row) {
    return row->type >= MK_IPC_STRING;
}

/// Passed by value when it is IN.
MK_IPC_INLINE bool mk_ipc_IsScalar(const mk_ipc_Row* row) {
    return row->type <= MK_IPC_FILE;
}

/// In elements, or in bytes with a string's NUL.
MK_IPC_INLINE size_t mk_ipc_FullCount(const mk_ipc_Row* row) {
    return mk_ipc_HasBound(row) ? row->bound + (row->type == MK_IPC_STRING) : 1;
}

/// An output whose capacity, as it is sent, is one less than the size of its buffer.
MK_IPC_INLINE bool mk_ipc_LeavesOutNul(const mk_ipc_Row* row) {
    return row->type == MK_IPC_STRING && !MK_IPC_CAPACITY_COUNTS_NUL;
}

/// The handler parameter of a function that calls back.
static inline const mk_ipc_Row* mk_ipc_HandlerOf(const mk_ipc_Row* function) {
    const mk_ipc_Row* row = mk_ipc_Children(function);
    while (row->type != MK_IPC_HANDLER) row++;
    return row;
}

// tickets.c. Peers and users' code get a number for each handler and each pending command, never a pointer,
// so one that is forged, or used after its time, is simply not found. A `table` starts as NULL.

/// Libraries share these, so a change here needs a new version in the name of each `mk_ipc_Shared`.
typedef struct MK_IPC_ALIGNED(sizeof(void*)) mk_ipc_Ticket {
    struct mk_ipc_Ticket* next;
    /// NULL for a command, which outlives its session.
    le_msg_SessionRef_t session;
    mk_ipc_Function handler;
    /// A client's context, what a server's Add function returned, or a command's message.
    void* pointer;
    /// Odd, as a reference must be.
    uint32_t number;
    /// Of the function.
    uint32_t id;
    /// The peer's number for the same handler; for a command, the mask of wanted outputs.
    uint32_t word;
} mk_ipc_Ticket;

/// Keeps a copy, and gives its number.
MK_IPC_LINKAGE uint32_t mk_ipc_Issue(mk_ipc_Tickets** table, const mk_ipc_Ticket* ticket);
/// The ticket, or NULL. Either way, all tickets stay as they are until mk_ipc_Unlock.
MK_IPC_LINKAGE mk_ipc_Ticket* mk_ipc_Lock(mk_ipc_Tickets** table, uint32_t number);
/// `spent`, if not NULL, is the locked ticket, to be destroyed.
MK_IPC_LINKAGE void mk_ipc_Unlock(mk_ipc_Tickets** table, mk_ipc_Ticket* spent);
/// Destroys one of the session's tickets, after copying it. False if it has none left.
MK_IPC_LINKAGE bool mk_ipc_Revoke(mk_ipc_Tickets** table, le_msg_SessionRef_t session, mk_ipc_Ticket* copy);

static inline void* mk_ipc_AsPointer(uint32_t number) {
    return (void*)(uintptr_t)number;
}

/// No ticket has the number 0.
static inline uint32_t mk_ipc_AsNumber(const void* pointer) {
    return (uint32_t)(uintptr_t)pointer == (uintptr_t)pointer ? (uint32_t)(uintptr_t)pointer : 0;
}

#endif

// What the parts of the marshaller share.

#ifndef MK_IPC_INTERNAL_H
#define MK_IPC_INTERNAL_H

#include "legato.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mk_ipc.h"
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

// codec.c. What cannot be written is this process's own mistake, and is fatal. What cannot be read is the
// peer's, and gives false. Neither ever passes the end of a message or of a buffer.

typedef struct MK_IPC_ALIGNED(sizeof(void*)) {
    const mk_ipc_Api* api;
    const char* prefix;
    const mk_ipc_Row* function;
    le_msg_MessageRef_t message;
    uint8_t* next;
    uint8_t* end;
} mk_ipc_Cursor;

/// Gives the message's id, and leaves the cursor after it. The function stays unset if there is no such id.
MK_IPC_LINKAGE uint32_t mk_ipc_Open(mk_ipc_Cursor* cursor, le_msg_MessageRef_t message);
/// Starts a message for the cursor's function.
MK_IPC_LINKAGE void mk_ipc_Create(mk_ipc_Cursor* cursor, le_msg_SessionRef_t session);

MK_IPC_LINKAGE void mk_ipc_PutWord(mk_ipc_Cursor* cursor, uint32_t word);
/// A wider word than fits is read as UINT32_MAX.
MK_IPC_LINKAGE bool mk_ipc_GetWord(mk_ipc_Cursor* cursor, uint32_t* word);

/// Writes a result or a parameter that is given in its IN form.
MK_IPC_LINKAGE void mk_ipc_Put(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, const mk_ipc_Argument* argument);
/// Reads into `data`. `count` gives its room, in bytes of a string or in elements, and gets an array's count.
MK_IPC_LINKAGE bool mk_ipc_GetData(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, void* data, size_t* count);
/// Reads a result or an IN parameter. If it is passed by pointer, that must lead to room for its bound.
MK_IPC_LINKAGE bool mk_ipc_Get(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, mk_ipc_Argument* argument);
/// A scalar, from memory to the form in which it is passed.
MK_IPC_LINKAGE mk_ipc_Value mk_ipc_ValueAt(const mk_ipc_Row* row, const void* data);

/// Takes the next one or two arguments of a stub, for a parameter in its IN or its OUT form.
MK_IPC_LINKAGE void mk_ipc_Take(va_list* list, const mk_ipc_Row* row, bool isOut, mk_ipc_Argument* argument);

/// Zeroed arguments for the children of `parent`, each with room for its data. One free() releases them all.
MK_IPC_LINKAGE mk_ipc_Argument* mk_ipc_NewArguments(const mk_ipc_Api* api, const mk_ipc_Row* parent);
/// Never NULL.
MK_IPC_LINKAGE void* mk_ipc_Allocate(size_t size);

MK_IPC_LINKAGE const char* mk_ipc_NameOf(const mk_ipc_Api* api, const mk_ipc_Row* row);
MK_IPC_LINKAGE void mk_ipc_Fail(const mk_ipc_Cursor* cursor, const mk_ipc_Row* row, const char* problem)
    __attribute__((noreturn));

static inline const mk_ipc_Row* mk_ipc_Children(const mk_ipc_Api* api, const mk_ipc_Row* parent) {
    return api->rows + parent->firstChild;
}

// The marshaller is optimised for size, but these run for every field.
#define MK_IPC_INLINE static inline __attribute__((always_inline))

/// A string or an array.
MK_IPC_INLINE bool mk_ipc_HasBound(const mk_ipc_Row* row) {
    return row->type == MK_IPC_STRING || (row->flags & MK_IPC_ARRAY);
}

/// Passed by value when it is IN.
MK_IPC_INLINE bool mk_ipc_IsScalar(const mk_ipc_Row* row) {
    return !mk_ipc_HasBound(row) && row->type != MK_IPC_STRUCT;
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
static inline const mk_ipc_Row* mk_ipc_HandlerOf(const mk_ipc_Api* api, const mk_ipc_Row* function) {
    const mk_ipc_Row* row = mk_ipc_Children(api, function);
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

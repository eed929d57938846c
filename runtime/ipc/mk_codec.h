// What the generated codecs of structs share with the marshaller. Include legato.h or mk_legato.h first.
//
// Each Put or Get starts at `next`, and gives the place after its field. What cannot be written is this
// process's own mistake, and is fatal. What cannot be read is the peer's, and gives NULL. Neither ever passes
// the end of a message or of a buffer.

#ifndef MK_CODEC_H
#define MK_CODEC_H

#include "mk_ipc.h"

#ifdef __OPTIMIZE__
#define MK_IPC_INLINE static inline __attribute__((always_inline))
#else
#define MK_IPC_INLINE static inline
#endif

#ifdef __clang__
#define MK_IPC_UNOPTIMISED __attribute__((optnone))
#elif defined(__OPTIMIZE__)
#define MK_IPC_UNOPTIMISED __attribute__((optimize("O0")))
#else
#define MK_IPC_UNOPTIMISED
#endif

#define MK_IPC_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define MK_IPC_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/// A message that is being written or read.
typedef struct MK_IPC_ALIGNED(sizeof(void*)) {
    const mk_ipc_Api* api;
    const char* prefix;
    const mk_ipc_Row* function;
    le_msg_MessageRef_t ref;
    uint8_t* end;
} mk_ipc_Message;

/// Each takes `count` structs of one type, and is NULL if this end never needs it.
struct MK_IPC_ALIGNED(sizeof(void*)) mk_ipc_Codec {
    uint8_t* (*put)(const mk_ipc_Message* message, uint8_t* next, const void* data, size_t count);
    uint8_t* (*get)(const mk_ipc_Message* message, uint8_t* next, void* data, size_t count);
};

/// Writes anything that lies in memory. `count` is an array's.
MK_IPC_LINKAGE uint8_t* mk_ipc_PutData(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                       const void* data, size_t count);
/// Reads into `data`. `count` gives its room, in bytes of a string or in elements, and gets an array's count.
MK_IPC_LINKAGE uint8_t* mk_ipc_GetData(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                       void* data, size_t* count);

MK_IPC_LINKAGE void mk_ipc_Fail(const mk_ipc_Message* message, const mk_ipc_Row* row, const char* problem)
    __attribute__((cold, noreturn));
MK_IPC_LINKAGE void mk_ipc_FailToFit(const mk_ipc_Message* message) __attribute__((cold, noreturn));

/// Only for sizes too small to make the sum wrap.
#define MK_IPC_LACKS(message, next, size) \
    MK_IPC_UNLIKELY((uintptr_t)(next) + (size) > (uintptr_t)(message)->end)

/// A number in a message, at any alignment.
#define MK_IPC_AT(type, place) (((struct __attribute__((packed, may_alias)) { type value; }*)(place))->value)

// For a member that is a string of a few bytes, a loop is quicker than calls into the C library.
#ifdef __OPTIMIZE__

MK_IPC_INLINE uint8_t* mk_ipc_PutShortString(const mk_ipc_Message* message, uint8_t* next,
                                             const mk_ipc_Row* row, const char* text, size_t bound) {
    size_t length;
    if (MK_IPC_LACKS(message, next, 4 + bound)) return mk_ipc_PutData(message, next, row, text, bound);
    for (length = 0; text[length]; length++) {
        if (length == bound) mk_ipc_Fail(message, row, "is longer than its bound");
        next[4 + length] = (uint8_t)text[length];
    }
    MK_IPC_AT(uint32_t, next) = (uint32_t)length;
    return next + 4 + length;
}

MK_IPC_INLINE uint8_t* mk_ipc_GetShortString(const mk_ipc_Message* message, uint8_t* next, char* text,
                                             size_t bound) {
    if (MK_IPC_LACKS(message, next, 4)) return NULL;
    size_t length = MK_IPC_AT(uint32_t, next);
    size_t index;
    if (MK_IPC_UNLIKELY(length > bound) || MK_IPC_LACKS(message, next, 4 + length)) return NULL;
    text[length] = '\0';
    for (index = 0; index < length; index++) text[index] = (char)next[4 + index];
    return next + 4 + length;
}

#define MK_IPC_PUT_SHORT_STRING(message, next, row, text) \
    mk_ipc_PutShortString(message, next, row, text, sizeof(text) - 1)
#define MK_IPC_GET_SHORT_STRING(message, next, row, text) \
    mk_ipc_GetShortString(message, next, text, sizeof(text) - 1)

#else

#define MK_IPC_PUT_SHORT_STRING(message, next, row, text) mk_ipc_PutData(message, next, row, text, 0)
#define MK_IPC_GET_SHORT_STRING(message, next, row, text) \
    mk_ipc_GetData(message, next, row, text, &(size_t){sizeof(text)})

#endif

#endif

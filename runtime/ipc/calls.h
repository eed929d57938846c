// The part of the codec that is inlined into both ends of a call, where it spares the commonest parameters
// a call of their own.

#ifndef MK_IPC_CALLS_H
#define MK_IPC_CALLS_H

#include "internal.h"

/// An interface's reader refuses a function with more, since a request has one bit for each.
#define MK_IPC_MOST_OUTPUTS 32

/// A wanted output. Each end lists them while it handles the request, and needs no others for the response.
typedef struct MK_IPC_ALIGNED(sizeof(void*)) {
    const mk_ipc_Row* row;
    mk_ipc_Argument* argument;
} mk_ipc_Output;

/// An initialiser would also clear the rest, which is slow where it is done for size.
MK_IPC_INLINE void mk_ipc_Begin(mk_ipc_Message* message, const mk_ipc_Api* api, const char* prefix,
                                const mk_ipc_Row* function) {
    message->api = api;
    message->prefix = prefix;
    message->function = function;
}

/// Gives the start of the fields, which follow the message's id.
MK_IPC_INLINE uint8_t* mk_ipc_Open(mk_ipc_Message* message, le_msg_MessageRef_t ref) {
    uint8_t* payload = le_msg_GetPayloadPtr(ref);
    message->ref = ref;
    message->end = payload + message->api->messageSize;
    return payload + sizeof(uint32_t);
}

MK_IPC_INLINE uint32_t mk_ipc_IdBefore(const uint8_t* start) {
    uint32_t id;
    __builtin_memcpy(&id, start - sizeof id, sizeof id);
    return id;
}

MK_IPC_INLINE uint8_t* mk_ipc_Create(mk_ipc_Message* message, le_msg_SessionRef_t session, uint32_t id) {
    uint8_t* start = mk_ipc_Open(message, le_msg_CreateMsg(session));
    __builtin_memcpy(start - sizeof id, &id, sizeof id);
    return start;
}

// With a constant size, __builtin_memcpy is one load and one store, at any alignment. Plain memcpy is always
// a call here.

MK_IPC_INLINE uint8_t* mk_ipc_Write(const mk_ipc_Message* message, uint8_t* next, const void* from,
                                    size_t size) {
    if (MK_IPC_LACKS(message, next, size)) mk_ipc_FailToFit(message);
    __builtin_memcpy(next, from, size);
    return next + size;
}

MK_IPC_INLINE uint8_t* mk_ipc_Read(const mk_ipc_Message* message, uint8_t* next, void* to, size_t size) {
    if (MK_IPC_LACKS(message, next, size)) return NULL;
    __builtin_memcpy(to, next, size);
    return next + size;
}

MK_IPC_INLINE uint8_t* mk_ipc_PutWord(const mk_ipc_Message* message, uint8_t* next, mk_ipc_Word word) {
    return mk_ipc_Write(message, next, &word, sizeof word);
}

/// A wider word than fits is read as UINT32_MAX.
MK_IPC_INLINE uint8_t* mk_ipc_GetWord(const mk_ipc_Message* message, uint8_t* next, uint32_t* number) {
    mk_ipc_Word word = 0;
    next = mk_ipc_Read(message, next, &word, sizeof word);
    *number = word < UINT32_MAX ? (uint32_t)word : UINT32_MAX;
    return next;
}

MK_IPC_INLINE uint8_t* mk_ipc_GetBool(const mk_ipc_Message* message, uint8_t* next, void* data) {
    if (MK_IPC_LACKS(message, next, 1)) return NULL;
    *(uint8_t*)data = *next != 0;
    return next + 1;
}

MK_IPC_INLINE uint8_t* mk_ipc_PutSize(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                      const void* data) {
    size_t size;
    __builtin_memcpy(&size, data, sizeof size);
    if (size != (mk_ipc_Word)size) mk_ipc_Fail(message, row, "gives a size of more than 32 bits");
    return mk_ipc_PutWord(message, next, (mk_ipc_Word)size);
}

MK_IPC_INLINE uint8_t* mk_ipc_GetSize(const mk_ipc_Message* message, uint8_t* next, void* data) {
    mk_ipc_Word word;
    if (!(next = mk_ipc_Read(message, next, &word, sizeof word))) return NULL;
    __builtin_memcpy(data, &(size_t){word}, sizeof(size_t));
    return next;
}

/// A scalar that takes a few instructions, and no call.
MK_IPC_INLINE bool mk_ipc_IsNumber(unsigned type) {
    return type >= MK_IPC_8 && type <= MK_IPC_SIZE;
}

MK_IPC_INLINE uint8_t* mk_ipc_PutNumber(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                        unsigned type, const void* data) {
    switch (type) {
        case MK_IPC_BOOL:
        case MK_IPC_8: return mk_ipc_Write(message, next, data, 1);
        case MK_IPC_16: return mk_ipc_Write(message, next, data, 2);
        case MK_IPC_32: return mk_ipc_Write(message, next, data, 4);
        case MK_IPC_64: return mk_ipc_Write(message, next, data, 8);
        default: return mk_ipc_PutSize(message, next, row, data);
    }
}

MK_IPC_INLINE uint8_t* mk_ipc_GetNumber(const mk_ipc_Message* message, uint8_t* next, unsigned type,
                                        void* data) {
    switch (type) {
        case MK_IPC_BOOL: return mk_ipc_GetBool(message, next, data);
        case MK_IPC_8: return mk_ipc_Read(message, next, data, 1);
        case MK_IPC_16: return mk_ipc_Read(message, next, data, 2);
        case MK_IPC_32: return mk_ipc_Read(message, next, data, 4);
        case MK_IPC_64: return mk_ipc_Read(message, next, data, 8);
        default: return mk_ipc_GetSize(message, next, data);
    }
}

/// Where in an mk_ipc_Value the bytes of a scalar's own C type lie.
MK_IPC_INLINE size_t mk_ipc_OffsetInValue(const mk_ipc_Row* row) {
    bool isAtEnd = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ && row->type != MK_IPC_REFERENCE;
    return isAtEnd ? sizeof(uint64_t) - row->size : 0;
}

/// Writes a result, or a scalar in the form in which it is passed.
MK_IPC_INLINE uint8_t* mk_ipc_PutValue(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                       const mk_ipc_Value* value) {
    const char* data = (const char*)value + mk_ipc_OffsetInValue(row);
    if (row->type == MK_IPC_32) return mk_ipc_Write(message, next, data, 4);
    if (row->type == MK_IPC_BOOL) return mk_ipc_Write(message, next, data, 1);
    return row->type == MK_IPC_VOID ? next : mk_ipc_PutData(message, next, row, data, 1);
}

/// Reads a result, or a scalar into the form in which it is passed.
MK_IPC_INLINE uint8_t* mk_ipc_GetValue(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                       mk_ipc_Value* value) {
    // Stubs load the whole value, which would stall after a store of only a part.
    if (row->type == MK_IPC_32) {
        uint32_t bits = 0;
        next = mk_ipc_Read(message, next, &bits, sizeof bits);
        value->integer = bits;
    } else if (row->type == MK_IPC_BOOL) {
        uint8_t bit = 0;
        next = mk_ipc_GetBool(message, next, &bit);
        value->integer = bit;
    } else if (row->type != MK_IPC_VOID) {
        value->integer = 0;
        next = mk_ipc_GetData(message, next, row, (char*)value + mk_ipc_OffsetInValue(row), NULL);
    }
    return next;
}

/// Writes a result, or a parameter that is given in its IN form.
MK_IPC_INLINE uint8_t* mk_ipc_PutInput(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                       const mk_ipc_Argument* argument) {
    if (mk_ipc_IsScalar(row)) return mk_ipc_PutValue(message, next, row, &argument->value);
    return mk_ipc_PutData(message, next, row, argument->value.pointer, argument->size);
}

/// Reads an IN parameter. If it is passed by pointer, its data goes to its place in `room`.
MK_IPC_INLINE uint8_t* mk_ipc_GetInput(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                       mk_ipc_Argument* argument, char* room) {
    if (mk_ipc_IsScalar(row)) return mk_ipc_GetValue(message, next, row, &argument->value);
    argument->value.pointer = room + row->offset;
    argument->size = mk_ipc_FullCount(row);
    return mk_ipc_GetData(message, next, row, argument->value.pointer, &argument->size);
}

// A frame holds the arguments for the children of a row, and then zeroed room for their data.

MK_IPC_INLINE size_t mk_ipc_FrameSize(const mk_ipc_Row* parent) {
    return parent->childCount * sizeof(mk_ipc_Argument) + parent->offset;
}

/// Gives the room.
MK_IPC_INLINE char* mk_ipc_ClearRoom(const mk_ipc_Row* parent, mk_ipc_Argument* frame) {
    char* room = (char*)(frame + parent->childCount);
    return parent->offset > 0 ? memset(room, 0, parent->offset) : room;
}

#endif

// Values to and from the bytes of a message: host byte order, and no padding.

#include "calls.h"

const char* mk_ipc_NameOf(const mk_ipc_Api* api, const mk_ipc_Row* row) {
    const char* name = api->names;
    for (; row > api->rows; row--) name += strlen(name) + 1;
    return name;
}

void mk_ipc_Fail(const mk_ipc_Message* message, const mk_ipc_Row* row, const char* problem) {
    const char* function = mk_ipc_NameOf(message->api, message->function);
    const char* subject = row == message->function ? "the call" : mk_ipc_NameOf(message->api, row);
    LE_FATAL("%s_%s: %s %s", message->prefix, function, subject, problem);
}

/// Some releases' message sizes leave out imported handlers and the lengths in structs.
void mk_ipc_FailToFit(const mk_ipc_Message* message) {
    mk_ipc_Fail(message, message->function, "does not fit in the interface's message size");
}

void* mk_ipc_Allocate(size_t size) {
    void* memory = malloc(size ? size : 1);
    if (!memory) LE_FATAL("out of memory");
    return memory;
}

/// An enum of a width other than 32 bits.
typedef union {
    uint8_t u8;
    uint16_t u16;
    uint64_t u64;
} Integer;

MK_IPC_INLINE size_t BytesLeft(const mk_ipc_Message* message, const uint8_t* next) {
    return (size_t)(message->end - next);
}

/// Of an array's elements, or else the row's own.
MK_IPC_INLINE unsigned ElementType(const mk_ipc_Row* row) {
    return row->type % MK_IPC_ARRAY;
}

// Writing.

static MK_IPC_APART uint8_t* PutBytes(const mk_ipc_Message* message, uint8_t* next, const void* data,
                                      size_t size) {
    if (size > BytesLeft(message, next)) mk_ipc_FailToFit(message);
    if (size > 0) memcpy(next, data, size);
    return next + size;
}

static MK_IPC_APART uint8_t* PutString(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                       const char* text) {
    size_t length = strnlen(text, (size_t)row->bound + 1);
    if (length > row->bound) mk_ipc_Fail(message, row, "is longer than its bound");
    next = mk_ipc_Write(message, next, &(uint32_t){(uint32_t)length}, sizeof(uint32_t));
    return PutBytes(message, next, text, length);
}

static uint8_t* PutEnum(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                        const void* data) {
    bool isSigned = ElementType(row) == MK_IPC_SIGNED_ENUM;
    Integer bits;
    memcpy(&bits, data, row->size);
    int32_t number = row->size == 1   ? (isSigned ? (int8_t)bits.u8 : bits.u8)
                     : row->size == 2 ? (isSigned ? (int16_t)bits.u16 : bits.u16)
                                      : (int32_t)bits.u64;
    return mk_ipc_Write(message, next, &number, sizeof number);
}

static uint8_t* PutFile(const mk_ipc_Message* message, uint8_t* next, const void* data) {
    int file;
    __builtin_memcpy(&file, data, sizeof file);
    if (file >= 0) le_msg_SetFd(message->ref, file);
    return next;
}

static uint8_t* PutReference(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                             const void* data) {
    uintptr_t bits;
    __builtin_memcpy(&bits, data, sizeof bits);
    if (!mk_ipc_IsReference(bits)) {
        mk_ipc_Fail(message, row, "gives an invalid reference; pointers cannot be sent");
    }
    return mk_ipc_PutWord(message, next, (mk_ipc_Word)bits);
}

static MK_IPC_APART uint8_t* PutScalar(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                       const void* data) {
    unsigned type = ElementType(row);
    if (mk_ipc_IsNumber(type)) return mk_ipc_PutNumber(message, next, row, type, data);
    if (type == MK_IPC_REFERENCE) return PutReference(message, next, row, data);
    return type == MK_IPC_FILE ? PutFile(message, next, data) : PutEnum(message, next, row, data);
}

/// For an array that cannot be copied all at once.
static MK_IPC_APART uint8_t* PutEach(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                     const char* data, size_t count) {
    for (; count > 0; count--, data += row->size) next = PutScalar(message, next, row, data);
    return next;
}

MK_IPC_FAST uint8_t* mk_ipc_PutData(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                    const void* data, size_t count) {
    if (mk_ipc_IsScalar(row)) return PutScalar(message, next, row, data);
    if (row->type < MK_IPC_ARRAY) count = 1;
    if (!data && count > 0) mk_ipc_Fail(message, row, "is NULL");
    if (row->type == MK_IPC_STRING) return PutString(message, next, row, data);
    if (row->type > MK_IPC_ARRAY) {
        if (count > row->bound) mk_ipc_Fail(message, row, "is longer than its bound");
        next = mk_ipc_PutWord(message, next, (mk_ipc_Word)count);
    }

    unsigned type = ElementType(row);
    if (type == MK_IPC_STRUCT) return message->api->codecs[row->codec].put(message, next, data, count);
    if (type <= MK_IPC_BOOL) return PutBytes(message, next, data, count * row->size);
    return PutEach(message, next, row, data, count);
}

// Reading.

static MK_IPC_APART uint8_t* GetBytes(const mk_ipc_Message* message, uint8_t* next, void* data, size_t size) {
    if (size > BytesLeft(message, next)) return NULL;
    if (size > 0) memcpy(data, next, size);
    return next + size;
}

/// `room` is in bytes. Even a buffer without room for a NUL may be given nothing.
MK_IPC_INLINE uint8_t* GetString(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                 char* text, size_t room) {
    uint32_t length;
    if (!(next = mk_ipc_Read(message, next, &length, sizeof length))) return NULL;
    if (room == 0) return length == 0 ? next : NULL;
    if (length > row->bound || length >= room) return NULL;
    text[length] = '\0';
    return GetBytes(message, next, text, length);
}

static uint8_t* GetEnum(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row, void* data) {
    uint32_t number;
    if (!(next = mk_ipc_Read(message, next, &number, sizeof number))) return NULL;
    Integer bits = {.u64 = number};
    if (row->size == 1) bits.u8 = (uint8_t)number;
    if (row->size == 2) bits.u16 = (uint16_t)number;
    memcpy(data, &bits, row->size);
    return next;
}

static uint8_t* GetReference(const mk_ipc_Message* message, uint8_t* next, void* data) {
    mk_ipc_Word word;
    if (!(next = mk_ipc_Read(message, next, &word, sizeof word)) || !mk_ipc_IsReference(word)) return NULL;
    __builtin_memcpy(data, &(uintptr_t){word}, sizeof(uintptr_t));
    return next;
}

static uint8_t* GetFile(const mk_ipc_Message* message, uint8_t* next, void* data) {
    __builtin_memcpy(data, &(int){le_msg_GetFd(message->ref)}, sizeof(int));
    return next;
}

static MK_IPC_APART uint8_t* GetScalar(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                       void* data) {
    unsigned type = ElementType(row);
    if (mk_ipc_IsNumber(type)) return mk_ipc_GetNumber(message, next, type, data);
    if (type == MK_IPC_REFERENCE) return GetReference(message, next, data);
    return type == MK_IPC_FILE ? GetFile(message, next, data) : GetEnum(message, next, row, data);
}

/// For an array that cannot be copied all at once.
static MK_IPC_APART uint8_t* GetEach(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                     char* data, size_t count) {
    for (; count > 0 && next; count--, data += row->size) next = GetScalar(message, next, row, data);
    return next;
}

MK_IPC_FAST uint8_t* mk_ipc_GetData(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                    void* data, size_t* count) {
    uint32_t length = 1;
    if (mk_ipc_IsScalar(row)) return GetScalar(message, next, row, data);
    if (row->type == MK_IPC_STRING) return GetString(message, next, row, data, *count);
    if (row->type > MK_IPC_ARRAY) {
        next = mk_ipc_GetWord(message, next, &length);
        if (!next || length > row->bound || length > *count) return NULL;
        *count = length;
    }

    unsigned type = ElementType(row);
    if (type == MK_IPC_STRUCT) return message->api->codecs[row->codec].get(message, next, data, length);
    if (type < MK_IPC_BOOL) return GetBytes(message, next, data, (size_t)length * row->size);
    return GetEach(message, next, row, data, length);
}

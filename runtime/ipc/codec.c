// Values to and from the bytes of a message: host byte order, and no padding.

#include "internal.h"

// Enough for any type that an interface can hold.
#define MK_IPC_ALIGNMENT 8

static const uint8_t WireSizes[MK_IPC_HANDLER + 1] = {
    [MK_IPC_8] = 1,
    [MK_IPC_16] = 2,
    [MK_IPC_32] = 4,
    [MK_IPC_64] = 8,
    [MK_IPC_DOUBLE] = 8,
    [MK_IPC_BOOL] = 1,
    [MK_IPC_SIZE] = sizeof(mk_ipc_Word),
    [MK_IPC_REFERENCE] = sizeof(mk_ipc_Word),
    [MK_IPC_STRING] = 1,
};

const char* mk_ipc_NameOf(const mk_ipc_Api* api, const mk_ipc_Row* row) {
    const char* name = api->names;
    for (; row > api->rows; row--) name += strlen(name) + 1;
    return name;
}

void mk_ipc_Fail(const mk_ipc_Cursor* cursor, const mk_ipc_Row* row, const char* problem) {
    const char* subject = row == cursor->function ? "the call" : mk_ipc_NameOf(cursor->api, row);
    LE_FATAL("%s_%s: %s %s", cursor->prefix, mk_ipc_NameOf(cursor->api, cursor->function), subject, problem);
}

void* mk_ipc_Allocate(size_t size) {
    void* memory = malloc(size ? size : 1);
    if (!memory) LE_FATAL("out of memory");
    return memory;
}

static size_t RoundUp(size_t size, size_t unit) {
    return (size + unit - 1) / unit * unit;
}

MK_IPC_INLINE size_t RoomFor(const mk_ipc_Row* row) {
    bool isByValue = mk_ipc_IsScalar(row) && !(row->flags & MK_IPC_OUT);
    return isByValue ? 0 : RoundUp(mk_ipc_FullCount(row) * row->size, MK_IPC_ALIGNMENT);
}

mk_ipc_Argument* mk_ipc_NewArguments(const mk_ipc_Api* api, const mk_ipc_Row* parent) {
    const mk_ipc_Row* rows = mk_ipc_Children(api, parent);
    size_t start = RoundUp(parent->childCount * sizeof(mk_ipc_Argument), MK_IPC_ALIGNMENT);
    size_t size = start;
    size_t index;
    for (index = 0; index < parent->childCount; index++) size += RoomFor(&rows[index]);
    mk_ipc_Argument* arguments = mk_ipc_Allocate(size);
    memset((char*)arguments + start, 0, size - start);
    for (index = 0; index < parent->childCount; index++) {
        arguments[index] = (mk_ipc_Argument){.value.pointer = (char*)arguments + start};
        start += RoomFor(&rows[index]);
    }
    return arguments;
}

/// An integer of any width, at any alignment. With its size a constant, each memcpy is one instruction.
static uint64_t Load(const void* from, size_t size) {
    union {
        uint8_t u8;
        uint16_t u16;
        uint32_t u32;
        uint64_t u64;
    } bits;
    if (size == 4) return memcpy(&bits, from, 4), bits.u32;
    if (size == 1) return memcpy(&bits, from, 1), bits.u8;
    if (size == 2) return memcpy(&bits, from, 2), bits.u16;
    if (size == 8) return memcpy(&bits, from, 8), bits.u64;
    return 0;
}

static void Store(void* to, size_t size, uint64_t value) {
    if (size == 4) memcpy(to, &(uint32_t){(uint32_t)value}, 4);
    if (size == 1) memcpy(to, &(uint8_t){(uint8_t)value}, 1);
    if (size == 2) memcpy(to, &(uint16_t){(uint16_t)value}, 2);
    if (size == 8) memcpy(to, &value, 8);
}

/// A scalar in memory.
MK_IPC_INLINE uint64_t LoadScalar(const mk_ipc_Row* row, const void* data) {
    uint64_t bits = Load(data, row->size);
    if (!(row->flags & MK_IPC_NARROW)) return bits;
    return (uint64_t)(row->size == 1 ? (int8_t)bits : (int16_t)bits);
}

static mk_ipc_Value ValueOf(const mk_ipc_Row* row, uint64_t bits) {
    mk_ipc_Value value = {bits};
    if (row->type == MK_IPC_REFERENCE) value.pointer = (void*)(uintptr_t)bits;
    return value;
}

mk_ipc_Value mk_ipc_ValueAt(const mk_ipc_Row* row, const void* data) {
    return ValueOf(row, LoadScalar(row, data));
}

void mk_ipc_Take(va_list* list, const mk_ipc_Row* row, bool isOut, mk_ipc_Argument* argument) {
    mk_ipc_Value* value = &argument->value;
    argument->size = 0;
    if (row->type == MK_IPC_HANDLER) {
        value->function = va_arg(*list, mk_ipc_Function);
        argument->extra = va_arg(*list, void*);
    } else if (isOut || !mk_ipc_IsScalar(row) || row->type == MK_IPC_REFERENCE) {
        value->pointer = va_arg(*list, void*);
    } else if (row->type == MK_IPC_DOUBLE) {
        value->real = va_arg(*list, double);
    } else {
        value->integer = row->size > sizeof(unsigned) ? va_arg(*list, uint64_t) : va_arg(*list, unsigned);
    }

    if (isOut && (row->flags & MK_IPC_ARRAY)) {
        argument->extra = va_arg(*list, size_t*);
    } else if (isOut ? row->type == MK_IPC_STRING : (row->flags & MK_IPC_ARRAY)) {
        argument->size = va_arg(*list, size_t);
    }
}

uint32_t mk_ipc_Open(mk_ipc_Cursor* cursor, le_msg_MessageRef_t message) {
    uint8_t* payload = le_msg_GetPayloadPtr(message);
    uint32_t id = (uint32_t)Load(payload, sizeof id);
    cursor->message = message;
    cursor->next = payload + sizeof id;
    cursor->end = payload + cursor->api->messageSize;
    cursor->function = id < cursor->api->functionCount ? &cursor->api->rows[id] : NULL;
    return id;
}

void mk_ipc_Create(mk_ipc_Cursor* cursor, le_msg_SessionRef_t session) {
    le_msg_MessageRef_t message = le_msg_CreateMsg(session);
    Store(le_msg_GetPayloadPtr(message), sizeof(uint32_t), (uint64_t)(cursor->function - cursor->api->rows));
    mk_ipc_Open(cursor, message);
}

/// The next `size` bytes of the message, or NULL if it has fewer.
MK_IPC_INLINE uint8_t* Advance(mk_ipc_Cursor* cursor, size_t size) {
    if (size > (size_t)(cursor->end - cursor->next)) return NULL;
    cursor->next += size;
    return cursor->next - size;
}

/// Some releases' message sizes leave out imported handlers and the lengths in structs.
static uint8_t* Reserve(mk_ipc_Cursor* cursor, size_t size) {
    uint8_t* bytes = Advance(cursor, size);
    if (!bytes) mk_ipc_Fail(cursor, cursor->function, "does not fit in the interface's message size");
    return bytes;
}

void mk_ipc_PutWord(mk_ipc_Cursor* cursor, uint32_t word) {
    Store(Reserve(cursor, sizeof(mk_ipc_Word)), sizeof(mk_ipc_Word), word);
}

MK_IPC_INLINE bool GetNumber(mk_ipc_Cursor* cursor, size_t size, uint32_t* number) {
    const uint8_t* bytes = Advance(cursor, size);
    uint64_t bits = bytes ? Load(bytes, size) : 0;
    *number = bits < UINT32_MAX ? (uint32_t)bits : UINT32_MAX;
    return bytes != NULL;
}

bool mk_ipc_GetWord(mk_ipc_Cursor* cursor, uint32_t* word) {
    return GetNumber(cursor, sizeof(mk_ipc_Word), word);
}

/// Of the length that leads a string or an array.
MK_IPC_INLINE size_t LengthSize(const mk_ipc_Row* row) {
    return row->type == MK_IPC_STRING ? sizeof(uint32_t) : sizeof(mk_ipc_Word);
}

static void PutScalar(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, uint64_t bits) {
    if (row->type == MK_IPC_REFERENCE && !mk_ipc_IsReference(bits)) {
        mk_ipc_Fail(cursor, row, "gives an invalid reference; pointers cannot be sent");
    }
    if (row->type == MK_IPC_SIZE && bits != (mk_ipc_Word)bits) {
        mk_ipc_Fail(cursor, row, "gives a size of more than 32 bits");
    }
    if (row->type == MK_IPC_FILE && (int)bits >= 0) le_msg_SetFd(cursor->message, (int)bits);
    Store(Reserve(cursor, WireSizes[row->type]), WireSizes[row->type], bits);
}

static bool GetScalar(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, uint64_t* bits) {
    const uint8_t* bytes = Advance(cursor, WireSizes[row->type]);
    if (!bytes) return false;
    *bits = row->type == MK_IPC_FILE ? (uint64_t)le_msg_GetFd(cursor->message)
                                     : Load(bytes, WireSizes[row->type]);
    if (row->type == MK_IPC_BOOL) *bits = *bits != 0;
    return row->type != MK_IPC_REFERENCE || mk_ipc_IsReference(*bits);
}

/// Its bytes in memory are its bytes on the wire.
static bool IsPlain(const mk_ipc_Row* row) {
    return (row->type <= MK_IPC_DOUBLE || row->type == MK_IPC_STRING) && row->size == WireSizes[row->type];
}

static void PutData(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, const char* data, size_t count);

static void PutStruct(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, const char* data) {
    const mk_ipc_Row* member = mk_ipc_Children(cursor->api, row);
    size_t left;
    for (left = row->childCount; left > 0; left--) {
        bool isArray = member->flags & MK_IPC_ARRAY;
        size_t count = isArray ? (size_t)Load(data + member[1].offset, sizeof count) : 0;
        PutData(cursor, member, data + member->offset, count);
        member += 1 + isArray;
    }
}

static bool GetStruct(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, char* data) {
    const mk_ipc_Row* member = mk_ipc_Children(cursor->api, row);
    size_t left;
    for (left = row->childCount; left > 0; left--) {
        bool isArray = member->flags & MK_IPC_ARRAY;
        size_t count = mk_ipc_FullCount(member);
        if (!mk_ipc_GetData(cursor, member, data + member->offset, &count)) return false;
        if (isArray) Store(data + member[1].offset, sizeof count, count);
        member += 1 + isArray;
    }
    return true;
}

static void PutData(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, const char* data, size_t count) {
    if (!(row->flags & MK_IPC_ARRAY)) {
        count = data && row->type == MK_IPC_STRING ? strnlen(data, (size_t)row->bound + 1) : 1;
    }
    if (!data && count > 0) mk_ipc_Fail(cursor, row, "is NULL");
    if (mk_ipc_HasBound(row)) {
        if (count > row->bound) mk_ipc_Fail(cursor, row, "is longer than its bound");
        Store(Reserve(cursor, LengthSize(row)), LengthSize(row), count);
    }

    if (IsPlain(row) && count > 1) {
        memcpy(Reserve(cursor, count * row->size), data, count * row->size);
        return;
    }
    for (; count > 0; count--, data += row->size) {
        if (row->type == MK_IPC_STRUCT) {
            PutStruct(cursor, row, data);
        } else {
            PutScalar(cursor, row, LoadScalar(row, data));
        }
    }
}

bool mk_ipc_GetData(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, void* data, size_t* count) {
    char* next = data;
    uint32_t length = 1;
    if (mk_ipc_HasBound(row)) {
        // Even a buffer without room for a NUL may be given nothing.
        bool needsNul = row->type == MK_IPC_STRING && *count > 0;
        if (!GetNumber(cursor, LengthSize(row), &length)) return false;
        if (length > row->bound || length > *count - needsNul) return false;
        if (needsNul) next[length] = '\0';
        *count = length;
    }

    if (IsPlain(row) && length > 1) {
        const uint8_t* bytes = Advance(cursor, (size_t)length * row->size);
        return bytes && memcpy(next, bytes, (size_t)length * row->size);
    }
    for (; length > 0; length--, next += row->size) {
        uint64_t bits = 0;
        if (row->type == MK_IPC_STRUCT ? !GetStruct(cursor, row, next) : !GetScalar(cursor, row, &bits)) {
            return false;
        }
        if (row->type != MK_IPC_STRUCT) Store(next, row->size, bits);
    }
    return true;
}

void mk_ipc_Put(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, const mk_ipc_Argument* argument) {
    mk_ipc_Value value = argument->value;
    if (mk_ipc_IsScalar(row)) {
        PutScalar(cursor, row, row->type == MK_IPC_REFERENCE ? (uintptr_t)value.pointer : value.integer);
    } else {
        PutData(cursor, row, value.pointer, argument->size);
    }
}

bool mk_ipc_Get(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, mk_ipc_Argument* argument) {
    if (!mk_ipc_IsScalar(row)) {
        argument->size = mk_ipc_FullCount(row);
        return mk_ipc_GetData(cursor, row, argument->value.pointer, &argument->size);
    }
    uint64_t bits = 0;
    bool isValid = GetScalar(cursor, row, &bits);
    argument->value = ValueOf(row, bits);
    return isValid;
}

// Hash maps. They hold pointers, never copies, and take no lock.

#ifndef MK_LE_HASHMAP_H
#define MK_LE_HASHMAP_H

typedef struct le_hashmap* le_hashmap_Ref_t;
typedef struct le_hashmap_It* le_hashmap_It_Ref_t;
typedef size_t (*le_hashmap_HashFunc_t)(const void* key);
typedef bool (*le_hashmap_EqualsFunc_t)(const void* a, const void* b);
/// Returns false to stop.
typedef bool (*le_hashmap_ForEachHandler_t)(const void* key, const void* value, void* context);

/// The map grows as needed, whatever the capacity.
le_hashmap_Ref_t le_hashmap_Create(const char* name, size_t capacity, le_hashmap_HashFunc_t hash,
                                   le_hashmap_EqualsFunc_t equals);

#define LE_HASHMAP_DEFINE_STATIC(map, capacity) static le_hashmap_Ref_t _le_hashmap_##map
#define LE_HASHMAP_DEFINE_STATIC_IN_SECTION(map, capacity, section) static le_hashmap_Ref_t _le_hashmap_##map
#define le_hashmap_InitStatic(map, capacity, hash, equals) \
    (_le_hashmap_##map = le_hashmap_Create(#map, (capacity), (hash), (equals)))

// These give what the map held under the key, or NULL.
void* le_hashmap_Put(le_hashmap_Ref_t map, const void* key, const void* value);
void* le_hashmap_Get(le_hashmap_Ref_t map, const void* key);
void* le_hashmap_GetStoredKey(le_hashmap_Ref_t map, const void* key);
void* le_hashmap_Remove(le_hashmap_Ref_t map, const void* key);

void le_hashmap_RemoveAll(le_hashmap_Ref_t map);
bool le_hashmap_ContainsKey(le_hashmap_Ref_t map, const void* key);
bool le_hashmap_isEmpty(le_hashmap_Ref_t map);
size_t le_hashmap_Size(le_hashmap_Ref_t map);
size_t le_hashmap_CountCollisions(le_hashmap_Ref_t map);

/// Returns whether every entry was visited.
bool le_hashmap_ForEach(le_hashmap_Ref_t map, le_hashmap_ForEachHandler_t visit, void* context);

/// Puts the map's one iterator before the first entry. Entries may be removed along the way.
le_hashmap_It_Ref_t le_hashmap_GetIterator(le_hashmap_Ref_t map);
// LE_NOT_FOUND past either end.
le_result_t le_hashmap_NextNode(le_hashmap_It_Ref_t iterator);
le_result_t le_hashmap_PrevNode(le_hashmap_It_Ref_t iterator);
// NULL unless the iterator is on an entry.
const void* le_hashmap_GetKey(le_hashmap_It_Ref_t iterator);
void* le_hashmap_GetValue(le_hashmap_It_Ref_t iterator);

// Walking without the iterator. `value` may be NULL. LE_NOT_FOUND at the end; LE_BAD_PARAMETER for a bad key.
le_result_t le_hashmap_GetFirstNode(le_hashmap_Ref_t map, void** key, void** value);
le_result_t le_hashmap_GetNodeAfter(le_hashmap_Ref_t map, const void* previous, void** key, void** value);

/// Logs each change, under the map's name.
void le_hashmap_EnableTrace(le_hashmap_Ref_t map);
/// Lets LE_LOG_TRACE enable that, as `framework/<name>`.
void le_hashmap_MakeTraceable(le_hashmap_Ref_t map);

// For keys that point at strings or integers, and keys that are just pointers.
size_t le_hashmap_HashString(const void* key);
size_t le_hashmap_HashUInt32(const void* key);
size_t le_hashmap_HashUInt64(const void* key);
size_t le_hashmap_HashVoidPointer(const void* key);
bool le_hashmap_EqualsString(const void* a, const void* b);
bool le_hashmap_EqualsUInt32(const void* a, const void* b);
bool le_hashmap_EqualsUInt64(const void* a, const void* b);
bool le_hashmap_EqualsVoidPointer(const void* a, const void* b);

size_t _le_hashmap_HashBytes(const void* bytes, size_t size);

/// Defines Hash<type> and Equals<type> over all the bytes of a key.
#define LE_HASHMAP_MAKE_HASH(type)                           \
    static size_t Hash##type(const void* key) {              \
        return _le_hashmap_HashBytes(key, sizeof(type));     \
    }                                                        \
    static bool Equals##type(const void* a, const void* b) { \
        return !memcmp(a, b, sizeof(type));                  \
    }

#endif

#include "../basics/heap.h"
#include "list.h"

#define FIRST_BUCKET_COUNT 8

typedef struct Entry {
    le_dls_Link_t link;
    struct Entry* nextInBucket;
    uint32_t hash;
    const void* key;
    const void* value;
} Entry;

/// The iterator is on `entry`, or else in the gap after it. The gap after NULL is the start.
typedef struct le_hashmap_It {
    Entry* entry;
    bool isOnEntry;
} Iterator;

typedef struct le_hashmap {
    char* name;
    le_hashmap_HashFunc_t hash;
    le_hashmap_EqualsFunc_t equals;
    /// Walks follow this list, so they are not upset when the table grows.
    le_dls_List_t entries;
    size_t size;
    Entry** buckets;
    /// A power of two.
    size_t bucketCount;
    Iterator iterator;
    le_log_TraceRef_t trace;
} Map;

static Entry** bucketFor(Map* map, uint32_t hash) {
    return &map->buckets[hash & (map->bucketCount - 1)];
}

static void addToBucket(Map* map, Entry* entry) {
    Entry** bucket = bucketFor(map, entry->hash);
    entry->nextInBucket = *bucket;
    *bucket = entry;
}

static void resize(Map* map, size_t bucketCount) {
    free(map->buckets);
    map->buckets = heap_Alloc(bucketCount * sizeof(Entry*));
    map->bucketCount = bucketCount;
    EACH(Entry, entry, &map->entries) addToBucket(map, entry);
}

/// Spreads a weak hash, such as an aligned pointer, over the low bits. The steps are MurmurHash3's last.
static uint32_t hashOf(Map* map, const void* key) {
    uint64_t wide = map->hash(key);
    uint32_t hash = (uint32_t)(wide ^ (wide >> 32));
    hash = (hash ^ (hash >> 16)) * 0x85ebca6b;
    hash = (hash ^ (hash >> 13)) * 0xc2b2ae35;
    return hash ^ (hash >> 16);
}

/// The pointer that leads to the key's entry, or the NULL at the end of its bucket.
static Entry** findSlot(Map* map, const void* key) {
    uint32_t hash = hashOf(map, key);
    Entry** slot = bucketFor(map, hash);
    for (; *slot; slot = &(*slot)->nextInBucket) {
        if ((*slot)->hash == hash && ((*slot)->key == key || map->equals((*slot)->key, key))) break;
    }
    return slot;
}

static void* keyOf(const Entry* entry) {
    return entry ? (void*)entry->key : NULL;
}

static void* valueOf(const Entry* entry) {
    return entry ? (void*)entry->value : NULL;
}

le_hashmap_Ref_t le_hashmap_Create(const char* name, size_t capacity, le_hashmap_HashFunc_t hash,
                                   le_hashmap_EqualsFunc_t equals) {
    LE_UNUSED(capacity);
    LE_ASSERT(hash && equals);
    Map* map = NEW(Map);
    map->name = COPY(name);
    map->hash = hash;
    map->equals = equals;
    resize(map, FIRST_BUCKET_COUNT);
    return map;
}

void* le_hashmap_Put(Map* map, const void* key, const void* value) {
    LE_TRACE(map->trace, "Map '%s': put %p under key %p.", map->name, value, key);
    Entry* entry = *findSlot(map, key);
    void* replaced = valueOf(entry);
    if (!entry) {
        if (++map->size > map->bucketCount) resize(map, 2 * map->bucketCount);
        entry = NEW(Entry);
        entry->hash = hashOf(map, key);
        le_dls_Queue(&map->entries, &entry->link);
        addToBucket(map, entry);
    }
    entry->key = key;
    entry->value = value;
    return replaced;
}

void* le_hashmap_Get(Map* map, const void* key) {
    return valueOf(*findSlot(map, key));
}

void* le_hashmap_GetStoredKey(Map* map, const void* key) {
    return keyOf(*findSlot(map, key));
}

void* le_hashmap_Remove(Map* map, const void* key) {
    Entry** slot = findSlot(map, key);
    Entry* entry = *slot;
    if (!entry) return NULL;
    LE_TRACE(map->trace, "Map '%s': removed key %p.", map->name, key);
    if (map->iterator.entry == entry)
        map->iterator = (Iterator){PREVIOUS(&map->entries, entry, Entry), false};
    *slot = entry->nextInBucket;
    le_dls_Remove(&map->entries, &entry->link);
    map->size--;
    void* value = valueOf(entry);
    free(entry);
    return value;
}

void le_hashmap_RemoveAll(Map* map) {
    LE_TRACE(map->trace, "Map '%s': removed all keys.", map->name);
    DRAIN(Entry, entry, &map->entries) free(entry);
    map->size = 0;
    map->iterator = (Iterator){NULL, false};
    resize(map, FIRST_BUCKET_COUNT);
}

bool le_hashmap_ContainsKey(Map* map, const void* key) {
    return *findSlot(map, key) != NULL;
}

bool le_hashmap_isEmpty(Map* map) {
    return map->size == 0;
}

size_t le_hashmap_Size(Map* map) {
    return map->size;
}

size_t le_hashmap_CountCollisions(Map* map) {
    size_t count = 0;
    EACH(Entry, entry, &map->entries) count += entry->nextInBucket != NULL;
    return count;
}

bool le_hashmap_ForEach(Map* map, le_hashmap_ForEachHandler_t visit, void* context) {
    Entry* next = FIRST(&map->entries, Entry);
    while (next) {
        // The visitor may remove the entry that it is given.
        Entry* entry = next;
        next = NEXT(&map->entries, entry, Entry);
        if (!visit(entry->key, entry->value, context)) break;
    }
    return !next;
}

le_hashmap_It_Ref_t le_hashmap_GetIterator(Map* map) {
    map->iterator = (Iterator){NULL, false};
    return &map->iterator;
}

static le_dls_List_t* entriesOf(Iterator* iterator) {
    return &CONTAINER_OF(iterator, Map, iterator)->entries;
}

le_result_t le_hashmap_NextNode(Iterator* iterator) {
    le_dls_List_t* entries = entriesOf(iterator);
    Entry* next = iterator->entry ? NEXT(entries, iterator->entry, Entry) : FIRST(entries, Entry);
    if (next) iterator->entry = next;
    iterator->isOnEntry = next != NULL;
    return next ? LE_OK : LE_NOT_FOUND;
}

le_result_t le_hashmap_PrevNode(Iterator* iterator) {
    if (iterator->isOnEntry) iterator->entry = PREVIOUS(entriesOf(iterator), iterator->entry, Entry);
    iterator->isOnEntry = iterator->entry != NULL;
    return iterator->entry ? LE_OK : LE_NOT_FOUND;
}

const void* le_hashmap_GetKey(Iterator* iterator) {
    return iterator->isOnEntry ? keyOf(iterator->entry) : NULL;
}

void* le_hashmap_GetValue(Iterator* iterator) {
    return iterator->isOnEntry ? valueOf(iterator->entry) : NULL;
}

static le_result_t readEntry(const Entry* entry, void** key, void** value) {
    if (!entry) return LE_NOT_FOUND;
    if (!key) return LE_BAD_PARAMETER;
    *key = keyOf(entry);
    if (value) *value = valueOf(entry);
    return LE_OK;
}

le_result_t le_hashmap_GetFirstNode(Map* map, void** key, void** value) {
    return readEntry(FIRST(&map->entries, Entry), key, value);
}

le_result_t le_hashmap_GetNodeAfter(Map* map, const void* previous, void** key, void** value) {
    Entry* entry = previous ? *findSlot(map, previous) : NULL;
    return entry ? readEntry(NEXT(&map->entries, entry, Entry), key, value) : LE_BAD_PARAMETER;
}

void le_hashmap_MakeTraceable(Map* map) {
    map->trace = le_log_GetTraceRef(map->name);
}

void le_hashmap_EnableTrace(Map* map) {
    le_hashmap_MakeTraceable(map);
    le_log_EnableTrace(map->trace);
}

/// FNV-1a.
size_t _le_hashmap_HashBytes(const void* bytes, size_t size) {
    uint32_t hash = 2166136261u;
    for (size_t i = 0; i < size; i++) hash = (hash ^ ((const uint8_t*)bytes)[i]) * 16777619u;
    return hash;
}

size_t le_hashmap_HashString(const void* key) {
    return _le_hashmap_HashBytes(key, strlen(key));
}

size_t le_hashmap_HashUInt32(const void* key) {
    return *(const uint32_t*)key;
}

size_t le_hashmap_HashUInt64(const void* key) {
    return _le_hashmap_HashBytes(key, sizeof(uint64_t));
}

size_t le_hashmap_HashVoidPointer(const void* key) {
    return (uintptr_t)key;
}

bool le_hashmap_EqualsString(const void* a, const void* b) {
    return strcmp(a, b) == 0;
}

bool le_hashmap_EqualsUInt32(const void* a, const void* b) {
    return memcmp(a, b, sizeof(uint32_t)) == 0;
}

bool le_hashmap_EqualsUInt64(const void* a, const void* b) {
    return memcmp(a, b, sizeof(uint64_t)) == 0;
}

bool le_hashmap_EqualsVoidPointer(const void* a, const void* b) {
    return a == b;
}

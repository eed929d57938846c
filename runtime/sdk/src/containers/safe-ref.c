// A reference map is a hash map whose keys are the references.

#include "../basics/system.h"

/// All maps draw from one series of odd numbers, so none takes a stale or foreign reference for its own.
static uint32_t lastReference = 0x10000001;

static le_hashmap_Ref_t tableOf(le_ref_MapRef_t map) {
    return (le_hashmap_Ref_t)map;
}

le_ref_MapRef_t le_ref_CreateMap(const char* name, size_t capacity) {
    return (le_ref_MapRef_t)le_hashmap_Create(name, capacity, le_hashmap_HashVoidPointer,
                                              le_hashmap_EqualsVoidPointer);
}

void* le_ref_CreateRef(le_ref_MapRef_t map, void* object) {
    void* reference;
    // Once the series has wrapped around, a number may still be in use.
    do {
        reference = (void*)(uintptr_t)__atomic_add_fetch(&lastReference, 2, __ATOMIC_RELAXED);
    } while (le_hashmap_ContainsKey(tableOf(map), reference));
    le_hashmap_Put(tableOf(map), reference, object);
    return reference;
}

void* le_ref_Lookup(le_ref_MapRef_t map, void* reference) {
    return le_hashmap_Get(tableOf(map), reference);
}

void le_ref_DeleteRef(le_ref_MapRef_t map, void* reference) {
    bool exists = le_hashmap_ContainsKey(tableOf(map), reference);
    LE_ERROR_IF(!exists, "Cannot delete reference %p, which is not in the map.", reference);
    le_hashmap_Remove(tableOf(map), reference);
}

void le_ref_EnableTrace(le_ref_MapRef_t map) {
    le_hashmap_EnableTrace(tableOf(map));
}

le_ref_IterRef_t le_ref_GetIterator(le_ref_MapRef_t map) {
    return (le_ref_IterRef_t)le_hashmap_GetIterator(tableOf(map));
}

le_result_t le_ref_NextNode(le_ref_IterRef_t iterator) {
    return le_hashmap_NextNode((le_hashmap_It_Ref_t)iterator);
}

const void* le_ref_GetSafeRef(le_ref_IterRef_t iterator) {
    return le_hashmap_GetKey((le_hashmap_It_Ref_t)iterator);
}

void* le_ref_GetValue(le_ref_IterRef_t iterator) {
    return le_hashmap_GetValue((le_hashmap_It_Ref_t)iterator);
}

// Safe references: odd 32-bit handles that stand for pointers until deleted. Maps take no lock.

#ifndef MK_LE_SAFEREF_H
#define MK_LE_SAFEREF_H

typedef struct le_ref_Map* le_ref_MapRef_t;
typedef struct le_ref_Iter* le_ref_IterRef_t;

/// The map grows as needed, whatever the capacity.
le_ref_MapRef_t le_ref_CreateMap(const char* name, size_t capacity);

#define LE_REF_DEFINE_STATIC_MAP(map, capacity) static le_ref_MapRef_t _le_refs_##map
#define le_ref_InitStaticMap(map, capacity) (_le_refs_##map = le_ref_CreateMap(#map, (capacity)))

void* le_ref_CreateRef(le_ref_MapRef_t map, void* object);
/// NULL for a reference that was deleted, or is from another map.
void* le_ref_Lookup(le_ref_MapRef_t map, void* reference);
void le_ref_DeleteRef(le_ref_MapRef_t map, void* reference);
void le_ref_EnableTrace(le_ref_MapRef_t map);

/// Puts the map's one iterator before the first reference. References may be deleted along the way.
le_ref_IterRef_t le_ref_GetIterator(le_ref_MapRef_t map);
/// LE_NOT_FOUND at the end.
le_result_t le_ref_NextNode(le_ref_IterRef_t iterator);
const void* le_ref_GetSafeRef(le_ref_IterRef_t iterator);
void* le_ref_GetValue(le_ref_IterRef_t iterator);

#endif

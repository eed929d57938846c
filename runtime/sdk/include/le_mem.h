// Pools of reference-counted objects. Any thread may use them.

#ifndef MK_LE_MEM_H
#define MK_LE_MEM_H

typedef struct le_mem_Pool* le_mem_PoolRef_t;
/// Runs when an object's last reference is released.
typedef void (*le_mem_Destructor_t)(void* object);

// Its padding is spelt out, so that it stays the same in an app that is compiled with -fpack-struct.
#if __SIZEOF_SIZE_T__ == 4 && !defined(__i386__)
#define _LE_MEM_PADDING uint32_t : 32;
#else
#define _LE_MEM_PADDING
#endif

typedef struct {
    size_t numBlocksInUse;
    size_t maxNumBlocksUsed;
    size_t numOverflows;
    _LE_MEM_PADDING
    uint64_t numAllocs;
    size_t numFree;
    _LE_MEM_PADDING
} le_mem_PoolStats_t;

#define LE_MEM_LIMIT_MAX_MEM_POOL_NAME_BYTES 32

#ifndef LE_COMPONENT_NAME
#define LE_COMPONENT_NAME le
#endif

// A pool's name is known only within its component.
le_mem_PoolRef_t _le_mem_CreatePool(const char* component, const char* name, size_t objectSize);
le_mem_PoolRef_t _le_mem_CreateReducedPool(le_mem_PoolRef_t parent, const char* component, const char* name,
                                           size_t count, size_t objectSize);
le_mem_PoolRef_t _le_mem_FindPool(const char* component, const char* name);

le_mem_PoolRef_t le_mem_ExpandPool(le_mem_PoolRef_t pool, size_t count);
/// How many objects a forced allocation adds to an empty pool. The default is 1.
void le_mem_SetNumObjsToForce(le_mem_PoolRef_t pool, size_t count);
void le_mem_SetDestructor(le_mem_PoolRef_t pool, le_mem_Destructor_t destructor);
/// Gives the objects back to the parent. None may be in use.
void le_mem_DeleteSubPool(le_mem_PoolRef_t pool);

// When the pool is empty, Try gives NULL, Assert is fatal, and Force expands it.
void* le_mem_TryAlloc(le_mem_PoolRef_t pool);
void* le_mem_AssertAlloc(le_mem_PoolRef_t pool);
void* le_mem_ForceAlloc(le_mem_PoolRef_t pool);
#define le_mem_Alloc(pool) le_mem_ForceAlloc(pool)

// These take from the first of a reduced pool and its ancestors whose objects are large enough.
void* le_mem_TryVarAlloc(le_mem_PoolRef_t pool, size_t size);
void* le_mem_AssertVarAlloc(le_mem_PoolRef_t pool, size_t size);
void* le_mem_ForceVarAlloc(le_mem_PoolRef_t pool, size_t size);
char* le_mem_StrDup(le_mem_PoolRef_t pool, const char* text);
#define le_mem_VarAlloc(pool, size) le_mem_ForceVarAlloc((pool), (size))

void le_mem_AddRef(void* object);
/// Releasing a free object, or one that was written past its end, is fatal.
void le_mem_Release(void* object);
size_t le_mem_GetRefCount(void* object);
size_t le_mem_GetBlockSize(void* object);

void le_mem_GetStats(le_mem_PoolRef_t pool, le_mem_PoolStats_t* stats);
void le_mem_ResetStats(le_mem_PoolRef_t pool);
/// The name is `component.pool`.
le_result_t le_mem_GetName(le_mem_PoolRef_t pool, char* name, size_t size);
bool le_mem_IsSubPool(le_mem_PoolRef_t pool);
size_t le_mem_GetObjectCount(le_mem_PoolRef_t pool);
size_t le_mem_GetObjectSize(le_mem_PoolRef_t pool);
/// With the bookkeeping.
size_t le_mem_GetObjectFullSize(le_mem_PoolRef_t pool);

/// The pool starts empty.
static inline le_mem_PoolRef_t le_mem_CreatePool(const char* name, size_t objectSize) {
    return _le_mem_CreatePool(STRINGIZE(LE_COMPONENT_NAME), name, objectSize);
}

/// A pool of smaller objects, which takes its room from the parent.
static inline le_mem_PoolRef_t le_mem_CreateReducedPool(le_mem_PoolRef_t parent, const char* name,
                                                        size_t count, size_t objectSize) {
    return _le_mem_CreateReducedPool(parent, STRINGIZE(LE_COMPONENT_NAME), name, count, objectSize);
}

static inline le_mem_PoolRef_t le_mem_CreateSubPool(le_mem_PoolRef_t parent, const char* name, size_t count) {
    return le_mem_CreateReducedPool(parent, name, count, le_mem_GetObjectSize(parent));
}

/// NULL if there is none.
static inline le_mem_PoolRef_t le_mem_FindPool(const char* wanted) {
    return _le_mem_FindPool(STRINGIZE(LE_COMPONENT_NAME), wanted);
}

/// `count`, unless the `pools:` section of the component says otherwise.
#define LE_MEM_BLOCKS(pool, count) (LE_DEFAULT(CAT(_mem_, CAT(pool, _POOL_SIZE)), (count)))

// Static pools live on the heap like the others.
#define LE_MEM_DEFINE_STATIC_POOL(pool, count, size) static le_mem_PoolRef_t _le_pool_##pool
#define LE_MEM_DEFINE_STATIC_POOL_IN_SECTION(pool, count, size, section) \
    static le_mem_PoolRef_t _le_pool_##pool
#define le_mem_InitStaticPool(pool, count, size) \
    le_mem_ExpandPool(_le_pool_##pool = le_mem_CreatePool(#pool, (size)), LE_MEM_BLOCKS(pool, count))

#endif

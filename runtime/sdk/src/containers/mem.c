// A pool keeps Legato's accounts, but takes each block from the heap when it is first needed.

#include "../basics/heap.h"
#include "../basics/lock.h"
#include "list.h"
#include "mem.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(address, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(address, size) ((void)0)
#endif

/// Follows each object, to show writes past its end.
static const char guard[8] = "\xfd\xfd\xfd\xfd\xfd\xfd\xfd";

typedef struct le_mem_Pool {
    le_dls_Link_t link;
    char* name;
    struct le_mem_Pool* parent;
    size_t objectSize;
    le_mem_Destructor_t destructor;
    size_t countToForce;
    size_t capacity;
    /// Its count of blocks in use includes those lent to sub-pools.
    le_mem_PoolStats_t stats;
    /// Released blocks stay here rather than go back to the heap, so a second release can be seen.
    le_dls_List_t spareBlocks;
} Pool;

typedef struct {
    le_dls_Link_t link;
    Pool* pool;
    size_t references;
    // As malloc aligns.
    char object[] __attribute__((aligned(2 * sizeof(void*))));
} Block;

static le_dls_List_t pools;

static Block* blockOf(void* object) {
    LE_FATAL_IF(!object, "NULL is not an object from a pool.");
    return CONTAINER_OF(object, Block, object);
}

static size_t freeCount(const Pool* pool) {
    return pool->capacity - pool->stats.numBlocksInUse;
}

static void markInUse(Pool* pool, size_t count) {
    le_mem_PoolStats_t* stats = &pool->stats;
    stats->numBlocksInUse += count;
    if (stats->numBlocksInUse > stats->maxNumBlocksUsed) stats->maxNumBlocksUsed = stats->numBlocksInUse;
}

static size_t blocksPerParentBlock(Pool* pool) {
    return le_mem_GetObjectFullSize(pool->parent) / le_mem_GetObjectFullSize(pool);
}

static Pool* createPool(Pool* parent, const char* component, const char* name, size_t objectSize) {
    Pool* pool = NEW(Pool);
    pool->name = heap_Format("%s.%s", component, name);
    pool->parent = parent;
    pool->objectSize = objectSize;
    pool->destructor = parent ? parent->destructor : NULL;
    pool->countToForce = 1;
    lock_Take();
    le_dls_Queue(&pools, &pool->link);
    lock_Drop();
    return pool;
}

Pool* _le_mem_CreatePool(const char* component, const char* name, size_t objectSize) {
    return createPool(NULL, component, name, objectSize);
}

Pool* _le_mem_CreateReducedPool(Pool* parent, const char* component, const char* name, size_t count,
                                size_t objectSize) {
    LE_FATAL_IF(objectSize > parent->objectSize, "Pool '%s' has larger objects than its parent.", name);
    return le_mem_ExpandPool(createPool(parent, component, name, objectSize), count);
}

Pool* _le_mem_FindPool(const char* component, const char* name) {
    char* fullName = heap_Format("%s.%s", component, name);
    lock_Take();
    Pool* pool = FIRST(&pools, Pool);
    while (pool && strcmp(pool->name, fullName) != 0) pool = NEXT(&pools, pool, Pool);
    lock_Drop();
    free(fullName);
    return pool;
}

Pool* le_mem_ExpandPool(Pool* pool, size_t count) {
    lock_Take();
    if (pool->parent) {
        size_t share = blocksPerParentBlock(pool);
        size_t borrowed = (count + share - 1) / share;
        size_t available = freeCount(pool->parent);
        if (borrowed > available) le_mem_ExpandPool(pool->parent, borrowed - available);
        markInUse(pool->parent, borrowed);
        count = borrowed * share;
    }
    pool->capacity += count;
    lock_Drop();
    return pool;
}

void le_mem_SetNumObjsToForce(Pool* pool, size_t count) {
    lock_Take();
    pool->countToForce = count;
    lock_Drop();
}

void le_mem_SetDestructor(Pool* pool, le_mem_Destructor_t destructor) {
    lock_Take();
    pool->destructor = destructor;
    lock_Drop();
}

void le_mem_DeleteSubPool(Pool* pool) {
    LE_FATAL_IF(!pool->parent, "Pool '%s' is not a sub-pool.", pool->name);
    lock_Take();
    size_t inUse = pool->stats.numBlocksInUse;
    LE_FATAL_IF(inUse > 0, "Cannot delete pool '%s': %zu of its objects are in use.", pool->name, inUse);
    pool->parent->stats.numBlocksInUse -= pool->capacity / blocksPerParentBlock(pool);
    le_dls_Remove(&pools, &pool->link);
    lock_Drop();
    DRAIN(Block, block, &pool->spareBlocks) free(block);
    free(pool->name);
    free(pool);
}

static void* allocate(Pool* pool) {
    Block* block = POP(&pool->spareBlocks, Block);
    if (!block) block = heap_Alloc(le_mem_GetObjectFullSize(pool));
    ASAN_UNPOISON_MEMORY_REGION(block->object, pool->objectSize);
    memcpy(block->object + pool->objectSize, guard, sizeof guard);
    block->pool = pool;
    block->references = 1;
    pool->stats.numAllocs++;
    markInUse(pool, 1);
    return block->object;
}

void* le_mem_TryAlloc(Pool* pool) {
    LE_FATAL_IF(!pool, "Cannot allocate from a pool that has not been created.");
    lock_Take();
    void* object = freeCount(pool) > 0 ? allocate(pool) : NULL;
    lock_Drop();
    return object;
}

void* le_mem_AssertAlloc(Pool* pool) {
    void* object = le_mem_TryAlloc(pool);
    LE_FATAL_IF(!object, "Pool '%s' is empty.", pool->name);
    return object;
}

void* le_mem_ForceAlloc(Pool* pool) {
    lock_Take();
    void* object = le_mem_TryAlloc(pool);
    if (!object) {
        pool->stats.numOverflows++;
        object = le_mem_AssertAlloc(le_mem_ExpandPool(pool, pool->countToForce));
    }
    lock_Drop();
    return object;
}

static Pool* poolThatFits(Pool* pool, size_t size) {
    while (pool->objectSize < size && pool->parent) pool = pool->parent;
    LE_FATAL_IF(pool->objectSize < size, "%zu bytes do not fit in an object of pool '%s'.", size, pool->name);
    return pool;
}

void* le_mem_TryVarAlloc(Pool* pool, size_t size) {
    return le_mem_TryAlloc(poolThatFits(pool, size));
}

void* le_mem_AssertVarAlloc(Pool* pool, size_t size) {
    return le_mem_AssertAlloc(poolThatFits(pool, size));
}

void* le_mem_ForceVarAlloc(Pool* pool, size_t size) {
    return le_mem_ForceAlloc(poolThatFits(pool, size));
}

char* le_mem_StrDup(Pool* pool, const char* text) {
    size_t size = strlen(text) + 1;
    return memcpy(le_mem_ForceVarAlloc(pool, size), text, size);
}

static void checkInUse(const Block* block) {
    const Pool* pool = block->pool;
    LE_FATAL_IF(block->references == 0, "An object of pool '%s' was used after its release.", pool->name);
    LE_FATAL_IF(memcmp(block->object + pool->objectSize, guard, sizeof guard) != 0,
                "An object of pool '%s' was written past its end.", pool->name);
}

void le_mem_AddRef(void* object) {
    Block* block = blockOf(object);
    lock_Take();
    checkInUse(block);
    block->references++;
    lock_Drop();
}

void le_mem_Release(void* object) {
    Block* block = blockOf(object);
    Pool* pool = block->pool;
    lock_Take();
    checkInUse(block);
    bool isLast = --block->references == 0;
    le_mem_Destructor_t destructor = pool->destructor;
    lock_Drop();
    if (!isLast) return;

    if (destructor) destructor(object);
    ASAN_POISON_MEMORY_REGION(object, pool->objectSize);
    lock_Take();
    le_dls_Stack(&pool->spareBlocks, &block->link);
    pool->stats.numBlocksInUse--;
    lock_Drop();
}

size_t le_mem_GetRefCount(void* object) {
    lock_Take();
    size_t references = blockOf(object)->references;
    lock_Drop();
    return references;
}

size_t le_mem_GetBlockSize(void* object) {
    return blockOf(object)->pool->objectSize;
}

void le_mem_GetStats(Pool* pool, le_mem_PoolStats_t* stats) {
    lock_Take();
    *stats = pool->stats;
    stats->numFree = freeCount(pool);
    lock_Drop();
}

void le_mem_ResetStats(Pool* pool) {
    lock_Take();
    pool->stats.numAllocs = 0;
    pool->stats.numOverflows = 0;
    lock_Drop();
}

le_result_t le_mem_GetName(Pool* pool, char* name, size_t size) {
    return le_utf8_Copy(name, pool->name, size, NULL);
}

bool le_mem_IsSubPool(Pool* pool) {
    return pool->parent != NULL;
}

size_t le_mem_GetObjectCount(Pool* pool) {
    le_mem_PoolStats_t stats;
    le_mem_GetStats(pool, &stats);
    return stats.numFree + stats.numBlocksInUse;
}

size_t le_mem_GetObjectSize(Pool* pool) {
    return pool->objectSize;
}

size_t le_mem_GetObjectFullSize(Pool* pool) {
    return sizeof(Block) + pool->objectSize + sizeof guard;
}

void* mem_AllocCounted(le_mem_PoolRef_t* pool, const char* name, size_t size) {
    lock_Take();
    if (!*pool) *pool = le_mem_CreatePool(name, size);
    void* object = le_mem_ForceAlloc(*pool);
    lock_Drop();
    return memset(object, 0, size);
}

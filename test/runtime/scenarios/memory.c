#include "scenario.h"

LE_MEM_DEFINE_STATIC_POOL(Plain, 2, sizeof(double));
LE_MEM_DEFINE_STATIC_POOL(Resized, 2, sizeof(double));

static int destroyed;

static void countDestruction(void* object) {
    LE_UNUSED(object);
    destroyed++;
}

SCENARIO(aPoolGrowsOnlyByForce) {
    le_mem_PoolRef_t pool = le_mem_InitStaticPool(Plain, 2, sizeof(double));
    le_mem_SetNumObjsToForce(pool, 3);
    double* objects[] = {le_mem_TryAlloc(pool), le_mem_AssertAlloc(pool), NULL};
    LE_TEST(le_mem_TryAlloc(pool) == NULL);
    objects[2] = le_mem_ForceAlloc(pool);
    for (int i = 0; i < 3; i++) {
        *objects[i] = i;
        le_mem_Release(objects[i]);
    }
    le_mem_PoolStats_t stats;
    le_mem_GetStats(pool, &stats);
    LE_TEST(stats.numFree == 5 && stats.maxNumBlocksUsed == 3 && stats.numOverflows == 1 &&
            stats.numAllocs == 3);
    LE_TEST(le_mem_FindPool("Plain") == pool && le_mem_FindPool("other") == NULL);
}

SCENARIO(theComponentDefinitionSizesAPool) {
    LE_TEST(le_mem_GetObjectCount(le_mem_InitStaticPool(Resized, 2, sizeof(double))) == 7);
}

SCENARIO(theLastReleaseDestroys) {
    le_mem_PoolRef_t pool = le_mem_CreatePool("pool", 1);
    le_mem_SetDestructor(pool, countDestruction);
    void* object = le_mem_Alloc(pool);
    le_mem_AddRef(object);
    le_mem_Release(object);
    LE_TEST(destroyed == 0 && le_mem_GetRefCount(object) == 1);
    le_mem_Release(object);
    LE_TEST(destroyed == 1);
}

SCENARIO(aReducedPoolBorrowsFromItsParent) {
    le_mem_PoolRef_t large = le_mem_ExpandPool(le_mem_CreatePool("large", 1000), 1);
    le_mem_PoolRef_t small = le_mem_CreateReducedPool(large, "small", 2, 8);
    LE_TEST(le_mem_GetObjectCount(small) > 2 && le_mem_TryAlloc(large) == NULL);
    char* texts[] = {le_mem_StrDup(small, "seven.."), le_mem_StrDup(small, "eight...")};
    LE_TEST(le_mem_GetBlockSize(texts[0]) == 8 && le_mem_GetBlockSize(texts[1]) == 1000);
    le_mem_Release(texts[0]);
    le_mem_Release(texts[1]);
    le_mem_DeleteSubPool(small);
    le_mem_PoolStats_t stats;
    le_mem_GetStats(large, &stats);
    LE_TEST(stats.numFree == 2 && stats.numBlocksInUse == 0);
}

FATAL_SCENARIO(releasingTwice, "was used after its release") {
    void* object = le_mem_ForceAlloc(le_mem_CreatePool("pool", 4));
    le_mem_Release(object);
    le_mem_Release(object);
}

FATAL_SCENARIO(writingPastAnObject, "was written past its end") {
    char* object = le_mem_ForceAlloc(le_mem_CreatePool("pool", 4));
    object[4] = '\0';
    le_mem_Release(object);
}

FATAL_SCENARIO(assertingOnAnEmptyPool, "Pool 'scenarios.pool' is empty") {
    le_mem_AssertAlloc(le_mem_CreatePool("pool", 4));
}

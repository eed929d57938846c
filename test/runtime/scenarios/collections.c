#include "scenario.h"

typedef struct {
    char letter;
    le_dls_Link_t doubly;
    le_sls_Link_t singly;
} Item;

static Item items[] = {{.letter = 'c'}, {.letter = 'A'}, {.letter = 'b'}, {.letter = 'a'}};
static char letters[8];

static const char* spellDoubly(const le_dls_List_t* list) {
    Item* item;
    size_t length = 0;
    LE_DLS_FOREACH(list, item, Item, doubly) letters[length++] = item->letter;
    letters[length] = '\0';
    return le_dls_IsListCorrupted(list) ? "corrupted" : letters;
}

static const char* spellSingly(const le_sls_List_t* list) {
    Item* item;
    size_t length = 0;
    LE_SLS_FOREACH(list, item, Item, singly) letters[length++] = item->letter;
    letters[length] = '\0';
    return le_sls_IsListCorrupted(list) ? "corrupted" : letters;
}

static bool isEarlierLetter(le_dls_Link_t* a, le_dls_Link_t* b) {
    return tolower(CONTAINER_OF(a, Item, doubly)->letter) < tolower(CONTAINER_OF(b, Item, doubly)->letter);
}

SCENARIO(doublyLinkedListsKeepTheirOrder) {
    le_dls_List_t list = LE_DLS_LIST_INIT;
    le_dls_Queue(&list, &items[1].doubly);
    le_dls_Queue(&list, &items[3].doubly);
    le_dls_AddBefore(&list, &items[1].doubly, &items[0].doubly);
    le_dls_AddAfter(&list, &items[1].doubly, &items[2].doubly);
    TEST_TEXT(spellDoubly(&list), "cAba");
    le_dls_Swap(&list, &items[0].doubly, &items[1].doubly);
    TEST_TEXT(spellDoubly(&list), "Acba");
    le_dls_Swap(&list, &items[3].doubly, &items[1].doubly);
    TEST_TEXT(spellDoubly(&list), "acbA");
    le_dls_Sort(&list, isEarlierLetter);
    TEST_TEXT(spellDoubly(&list), "aAbc");
    LE_TEST(le_dls_PopTail(&list) == &items[0].doubly && le_dls_NumLinks(&list) == 3);
    LE_TEST(!le_dls_IsInList(&list, &items[0].doubly));
}

SCENARIO(singlyLinkedListsKeepTheirOrder) {
    le_sls_List_t list = LE_SLS_LIST_INIT;
    LE_TEST(le_sls_Pop(&list) == NULL);
    le_sls_Queue(&list, &items[1].singly);
    le_sls_Stack(&list, &items[0].singly);
    le_sls_AddAfter(&list, &items[1].singly, &items[2].singly);
    le_sls_Queue(&list, &items[3].singly);
    TEST_TEXT(spellSingly(&list), "cAba");
    LE_TEST(le_sls_RemoveAfter(&list, &items[3].singly) == NULL);
    LE_TEST(le_sls_RemoveAfter(&list, &items[2].singly) == &items[3].singly);
    LE_TEST(le_sls_IsTail(&list, &items[2].singly));
    items[1].singly.nextPtr = &items[0].singly;
    LE_TEST(le_sls_IsListCorrupted(&list));
}

LE_HASHMAP_DEFINE_STATIC(Numbers, 1);

SCENARIO(aHashMapAgreesWithAnArray) {
    static uint32_t keys[500];
    void* expected[NUM_ARRAY_MEMBERS(keys)] = {NULL};
    le_hashmap_Ref_t map = le_hashmap_InitStatic(Numbers, 1, le_hashmap_HashUInt32, le_hashmap_EqualsUInt32);
    size_t mismatches = 0;
    srand(1);
    for (int step = 1; step <= 20000; step++) {
        uint32_t key = (uint32_t)rand() % NUM_ARRAY_MEMBERS(keys);
        keys[key] = key;
        void* value = rand() % 3 ? AS_POINTER(step) : NULL;
        void* old = value ? le_hashmap_Put(map, &keys[key], value) : le_hashmap_Remove(map, &key);
        mismatches += old != expected[key] || le_hashmap_Get(map, &key) != value;
        expected[key] = value;
    }
    LE_TEST(mismatches == 0);
}

SCENARIO(aHashMapMayChangeDuringAWalk) {
    static le_hashmap_Ref_t map;
    map = le_hashmap_Create("map", 1, le_hashmap_HashVoidPointer, le_hashmap_EqualsVoidPointer);
    for (int key = 1; key <= 10; key++) le_hashmap_Put(map, AS_POINTER(key), "value");
    le_hashmap_It_Ref_t iterator = le_hashmap_GetIterator(map);
    int visits = 0;
    for (; le_hashmap_NextNode(iterator) == LE_OK; visits++) {
        intptr_t key = (intptr_t)le_hashmap_GetKey(iterator);
        if (key > 10) continue;
        le_hashmap_Remove(map, AS_POINTER(key));
        LE_TEST(le_hashmap_GetValue(iterator) == NULL);
        le_hashmap_Put(map, AS_POINTER(100 + key), "value");
        le_hashmap_Put(map, AS_POINTER(200 + key), "value");
    }
    LE_TEST(visits == 30 && le_hashmap_Size(map) == 20);
    while (le_hashmap_PrevNode(iterator) == LE_OK) visits--;
    LE_TEST(visits == 10);
}

SCENARIO(safeReferencesFitAMessageAndGoStale) {
    static le_ref_MapRef_t maps[2];
    maps[0] = le_ref_CreateMap("one", 1);
    maps[1] = le_ref_CreateMap("other", 1);
    void* reference = le_ref_CreateRef(maps[0], items);
    le_ref_CreateRef(maps[1], items);
    LE_TEST((uintptr_t)reference % 2 == 1 && (uintptr_t)reference == (uint32_t)(uintptr_t)reference);
    LE_TEST(le_ref_Lookup(maps[0], reference) == items && le_ref_Lookup(maps[1], reference) == NULL);

    le_ref_IterRef_t iterator = le_ref_GetIterator(maps[0]);
    LE_TEST(le_ref_NextNode(iterator) == LE_OK && le_ref_GetSafeRef(iterator) == reference);
    le_ref_DeleteRef(maps[0], reference);
    LE_TEST(le_ref_NextNode(iterator) == LE_NOT_FOUND);
    le_ref_CreateRef(maps[0], items);
    LE_TEST(le_ref_Lookup(maps[0], reference) == NULL && le_ref_Lookup(maps[0], NULL) == NULL);
}

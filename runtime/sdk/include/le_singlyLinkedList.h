// Singly linked lists, whose links are members of the items.

#ifndef MK_LE_SINGLYLINKEDLIST_H
#define MK_LE_SINGLYLINKEDLIST_H

typedef struct le_sls_Link {
    struct le_sls_Link* nextPtr;
} le_sls_Link_t;

/// The links form a ring, so the tail leads to the head.
typedef struct {
    le_sls_Link_t* tailLinkPtr;
} le_sls_List_t;

typedef bool (*le_sls_LessThanFunc_t)(le_sls_Link_t* a, le_sls_Link_t* b);

#define LE_SLS_LINK_INIT (le_sls_Link_t){0}
#define LE_SLS_LIST_INIT (le_sls_List_t){0}
#define LE_SLS_LIST_DECL_INIT {0}

// Stack adds at the head, Queue at the tail. A `place` of NULL is before the head.
void le_sls_Stack(le_sls_List_t* list, le_sls_Link_t* link);
void le_sls_Queue(le_sls_List_t* list, le_sls_Link_t* link);
void le_sls_AddAfter(le_sls_List_t* list, le_sls_Link_t* place, le_sls_Link_t* link);
/// Equal items keep their order.
void le_sls_Sort(le_sls_List_t* list, le_sls_LessThanFunc_t isLess);

// These give NULL where there is no such link.
le_sls_Link_t* le_sls_RemoveAfter(le_sls_List_t* list, le_sls_Link_t* place);
le_sls_Link_t* le_sls_Pop(le_sls_List_t* list);
le_sls_Link_t* le_sls_Peek(const le_sls_List_t* list);
le_sls_Link_t* le_sls_PeekTail(const le_sls_List_t* list);
le_sls_Link_t* le_sls_PeekNext(const le_sls_List_t* list, const le_sls_Link_t* link);

bool le_sls_IsEmpty(const le_sls_List_t* list);
bool le_sls_IsHead(const le_sls_List_t* list, const le_sls_Link_t* link);
bool le_sls_IsTail(const le_sls_List_t* list, const le_sls_Link_t* link);
bool le_sls_IsInList(const le_sls_List_t* list, const le_sls_Link_t* link);
bool le_sls_IsListCorrupted(const le_sls_List_t* list);
size_t le_sls_NumLinks(const le_sls_List_t* list);

/// The body must not remove `item`.
#define LE_SLS_FOREACH(list, item, type, field)                     \
    for ((item) = _LE_ITEM(le_sls_Peek(list), type, field); (item); \
         (item) = _LE_ITEM(le_sls_PeekNext((list), &(item)->field), type, field))

#endif

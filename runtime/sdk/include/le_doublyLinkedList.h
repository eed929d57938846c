// Doubly linked lists, whose links are members of the items.

#ifndef MK_LE_DOUBLYLINKEDLIST_H
#define MK_LE_DOUBLYLINKEDLIST_H

typedef struct le_dls_Link {
    struct le_dls_Link* nextPtr;
    struct le_dls_Link* prevPtr;
} le_dls_Link_t;

/// The links form a ring and never point at the list, so a list can be moved by assignment.
typedef struct {
    le_dls_Link_t* headLinkPtr;
} le_dls_List_t;

typedef bool (*le_dls_LessThanFunc_t)(le_dls_Link_t* a, le_dls_Link_t* b);

#define LE_DLS_LINK_INIT (le_dls_Link_t){0, 0}
#define LE_DLS_LIST_INIT (le_dls_List_t){0}
#define LE_DLS_LIST_DECL_INIT {0}

// Stack adds at the head, Queue at the tail.
void le_dls_Stack(le_dls_List_t* list, le_dls_Link_t* link);
void le_dls_Queue(le_dls_List_t* list, le_dls_Link_t* link);
void le_dls_AddAfter(le_dls_List_t* list, le_dls_Link_t* place, le_dls_Link_t* link);
void le_dls_AddBefore(le_dls_List_t* list, le_dls_Link_t* place, le_dls_Link_t* link);
void le_dls_Remove(le_dls_List_t* list, le_dls_Link_t* link);
void le_dls_Swap(le_dls_List_t* list, le_dls_Link_t* a, le_dls_Link_t* b);
/// Equal items keep their order.
void le_dls_Sort(le_dls_List_t* list, le_dls_LessThanFunc_t isLess);

// These give NULL where there is no such link.
le_dls_Link_t* le_dls_Pop(le_dls_List_t* list);
le_dls_Link_t* le_dls_PopTail(le_dls_List_t* list);
le_dls_Link_t* le_dls_Peek(const le_dls_List_t* list);
le_dls_Link_t* le_dls_PeekTail(const le_dls_List_t* list);
le_dls_Link_t* le_dls_PeekNext(const le_dls_List_t* list, const le_dls_Link_t* link);
le_dls_Link_t* le_dls_PeekPrev(const le_dls_List_t* list, const le_dls_Link_t* link);

bool le_dls_IsEmpty(const le_dls_List_t* list);
bool le_dls_IsHead(const le_dls_List_t* list, const le_dls_Link_t* link);
bool le_dls_IsTail(const le_dls_List_t* list, const le_dls_Link_t* link);
bool le_dls_IsInList(const le_dls_List_t* list, const le_dls_Link_t* link);
bool le_dls_IsListCorrupted(const le_dls_List_t* list);
size_t le_dls_NumLinks(const le_dls_List_t* list);

/// The body must not remove `item`.
#define LE_DLS_FOREACH(list, item, type, field)                     \
    for ((item) = _LE_ITEM(le_dls_Peek(list), type, field); (item); \
         (item) = _LE_ITEM(le_dls_PeekNext((list), &(item)->field), type, field))

#endif

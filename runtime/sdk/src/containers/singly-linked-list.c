#include "../basics/system.h"

#include "list-sort.h"

typedef le_sls_Link_t SingleLink;
typedef le_sls_List_t SingleList;

void le_sls_AddAfter(SingleList* list, SingleLink* place, SingleLink* link) {
    if (!list->tailLinkPtr) {
        list->tailLinkPtr = link->nextPtr = link;
        return;
    }
    SingleLink* before = place ? place : list->tailLinkPtr;
    link->nextPtr = before->nextPtr;
    before->nextPtr = link;
    if (place == list->tailLinkPtr) list->tailLinkPtr = link;
}

void le_sls_Stack(SingleList* list, SingleLink* link) {
    le_sls_AddAfter(list, NULL, link);
}

void le_sls_Queue(SingleList* list, SingleLink* link) {
    le_sls_AddAfter(list, list->tailLinkPtr, link);
}

DEFINE_LIST_SORT(le_sls)

SingleLink* le_sls_RemoveAfter(SingleList* list, SingleLink* place) {
    if (!list->tailLinkPtr || place == list->tailLinkPtr) return NULL;
    SingleLink* before = place ? place : list->tailLinkPtr;
    SingleLink* link = before->nextPtr;
    before->nextPtr = link->nextPtr;
    if (link == list->tailLinkPtr) list->tailLinkPtr = link == before ? NULL : before;
    *link = LE_SLS_LINK_INIT;
    return link;
}

SingleLink* le_sls_Pop(SingleList* list) {
    return le_sls_RemoveAfter(list, NULL);
}

SingleLink* le_sls_Peek(const SingleList* list) {
    return list->tailLinkPtr ? list->tailLinkPtr->nextPtr : NULL;
}

SingleLink* le_sls_PeekTail(const SingleList* list) {
    return list->tailLinkPtr;
}

SingleLink* le_sls_PeekNext(const SingleList* list, const SingleLink* link) {
    if (!link) return le_sls_Peek(list);
    return link == list->tailLinkPtr ? NULL : link->nextPtr;
}

bool le_sls_IsEmpty(const SingleList* list) {
    return !list->tailLinkPtr;
}

bool le_sls_IsHead(const SingleList* list, const SingleLink* link) {
    return le_sls_Peek(list) == link;
}

bool le_sls_IsTail(const SingleList* list, const SingleLink* link) {
    return list->tailLinkPtr == link;
}

bool le_sls_IsInList(const SingleList* list, const SingleLink* wanted) {
    SingleLink* link = le_sls_Peek(list);
    while (link && link != wanted) link = le_sls_PeekNext(list, link);
    return link != NULL;
}

/// A sound list leads back to its tail. The slower walker catches a ring that leaves the tail out.
bool le_sls_IsListCorrupted(const SingleList* list) {
    if (!list->tailLinkPtr) return false;
    const SingleLink* slow = list->tailLinkPtr;
    bool isSlowTurn = false;
    for (const SingleLink* link = slow->nextPtr; link != list->tailLinkPtr; link = link->nextPtr) {
        if (!link || link == slow) return true;
        if (isSlowTurn) slow = slow->nextPtr;
        isSlowTurn = !isSlowTurn;
    }
    return false;
}

size_t le_sls_NumLinks(const SingleList* list) {
    size_t count = 0;
    for (SingleLink* link = le_sls_Peek(list); link; link = le_sls_PeekNext(list, link)) count++;
    return count;
}

#include "le_modules.h"

#include "list-sort.h"

typedef le_sls_Link_t Link;
typedef le_sls_List_t List;

void le_sls_AddAfter(List* list, Link* place, Link* link) {
    if (!list->tailLinkPtr) {
        list->tailLinkPtr = link->nextPtr = link;
        return;
    }
    Link* before = place ? place : list->tailLinkPtr;
    link->nextPtr = before->nextPtr;
    before->nextPtr = link;
    if (place == list->tailLinkPtr) list->tailLinkPtr = link;
}

void le_sls_Stack(List* list, Link* link) {
    le_sls_AddAfter(list, NULL, link);
}

void le_sls_Queue(List* list, Link* link) {
    le_sls_AddAfter(list, list->tailLinkPtr, link);
}

DEFINE_LIST_SORT(le_sls)

Link* le_sls_RemoveAfter(List* list, Link* place) {
    if (!list->tailLinkPtr || place == list->tailLinkPtr) return NULL;
    Link* before = place ? place : list->tailLinkPtr;
    Link* link = before->nextPtr;
    before->nextPtr = link->nextPtr;
    if (link == list->tailLinkPtr) list->tailLinkPtr = link == before ? NULL : before;
    *link = LE_SLS_LINK_INIT;
    return link;
}

Link* le_sls_Pop(List* list) {
    return le_sls_RemoveAfter(list, NULL);
}

Link* le_sls_Peek(const List* list) {
    return list->tailLinkPtr ? list->tailLinkPtr->nextPtr : NULL;
}

Link* le_sls_PeekTail(const List* list) {
    return list->tailLinkPtr;
}

Link* le_sls_PeekNext(const List* list, const Link* link) {
    if (!link) return le_sls_Peek(list);
    return link == list->tailLinkPtr ? NULL : link->nextPtr;
}

bool le_sls_IsEmpty(const List* list) {
    return !list->tailLinkPtr;
}

bool le_sls_IsHead(const List* list, const Link* link) {
    return le_sls_Peek(list) == link;
}

bool le_sls_IsTail(const List* list, const Link* link) {
    return list->tailLinkPtr == link;
}

bool le_sls_IsInList(const List* list, const Link* wanted) {
    Link* link = le_sls_Peek(list);
    while (link && link != wanted) link = le_sls_PeekNext(list, link);
    return link != NULL;
}

/// A sound list leads back to its tail. The slower walker catches a ring that leaves the tail out.
bool le_sls_IsListCorrupted(const List* list) {
    if (!list->tailLinkPtr) return false;
    const Link* slow = list->tailLinkPtr;
    bool isSlowTurn = false;
    for (const Link* link = slow->nextPtr; link != list->tailLinkPtr; link = link->nextPtr) {
        if (!link || link == slow) return true;
        if (isSlowTurn) slow = slow->nextPtr;
        isSlowTurn = !isSlowTurn;
    }
    return false;
}

size_t le_sls_NumLinks(const List* list) {
    size_t count = 0;
    for (Link* link = le_sls_Peek(list); link; link = le_sls_PeekNext(list, link)) count++;
    return count;
}

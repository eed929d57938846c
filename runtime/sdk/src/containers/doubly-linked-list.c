#include "../basics/system.h"

#include "list-sort.h"

typedef le_dls_Link_t Link;
typedef le_dls_List_t List;

static void insertAfter(Link* place, Link* link) {
    link->prevPtr = place;
    link->nextPtr = place->nextPtr;
    place->nextPtr->prevPtr = link;
    place->nextPtr = link;
}

void le_dls_Queue(List* list, Link* link) {
    if (list->headLinkPtr) {
        insertAfter(list->headLinkPtr->prevPtr, link);
    } else {
        list->headLinkPtr = link->nextPtr = link->prevPtr = link;
    }
}

void le_dls_Stack(List* list, Link* link) {
    le_dls_Queue(list, link);
    list->headLinkPtr = link;
}

void le_dls_AddAfter(List* list, Link* place, Link* link) {
    LE_UNUSED(list);
    insertAfter(place, link);
}

void le_dls_AddBefore(List* list, Link* place, Link* link) {
    insertAfter(place->prevPtr, link);
    if (list->headLinkPtr == place) list->headLinkPtr = link;
}

void le_dls_Remove(List* list, Link* link) {
    if (list->headLinkPtr == link) list->headLinkPtr = link->nextPtr == link ? NULL : link->nextPtr;
    link->prevPtr->nextPtr = link->nextPtr;
    link->nextPtr->prevPtr = link->prevPtr;
    *link = LE_DLS_LINK_INIT;
}

static void replace(List* list, Link* old, Link* link) {
    insertAfter(old, link);
    le_dls_Remove(list, old);
}

void le_dls_Swap(List* list, Link* a, Link* b) {
    if (a == b) return;
    // Going by way of a third link spares the special cases of neighbours and of the head.
    Link marker;
    replace(list, a, &marker);
    replace(list, b, a);
    replace(list, &marker, b);
}

DEFINE_LIST_SORT(le_dls)

static Link* take(List* list, Link* link) {
    if (link) le_dls_Remove(list, link);
    return link;
}

Link* le_dls_Pop(List* list) {
    return take(list, le_dls_Peek(list));
}

Link* le_dls_PopTail(List* list) {
    return take(list, le_dls_PeekTail(list));
}

Link* le_dls_Peek(const List* list) {
    return list->headLinkPtr;
}

Link* le_dls_PeekTail(const List* list) {
    return list->headLinkPtr ? list->headLinkPtr->prevPtr : NULL;
}

Link* le_dls_PeekNext(const List* list, const Link* link) {
    return link->nextPtr == list->headLinkPtr ? NULL : link->nextPtr;
}

Link* le_dls_PeekPrev(const List* list, const Link* link) {
    return link == list->headLinkPtr ? NULL : link->prevPtr;
}

bool le_dls_IsEmpty(const List* list) {
    return !list->headLinkPtr;
}

bool le_dls_IsHead(const List* list, const Link* link) {
    return le_dls_Peek(list) == link;
}

bool le_dls_IsTail(const List* list, const Link* link) {
    return le_dls_PeekTail(list) == link;
}

#define EACH_LINK(link, list) for (Link* link = le_dls_Peek(list); link; link = le_dls_PeekNext(list, link))

bool le_dls_IsInList(const List* list, const Link* wanted) {
    EACH_LINK(link, list) {
        if (link == wanted) return true;
    }
    return false;
}

bool le_dls_IsListCorrupted(const List* list) {
    EACH_LINK(link, list) {
        if (!link->nextPtr || link->nextPtr->prevPtr != link) return true;
    }
    return false;
}

size_t le_dls_NumLinks(const List* list) {
    size_t count = 0;
    EACH_LINK(link, list) count++;
    return count;
}

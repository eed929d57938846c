// Lists of structs that have a member named `link`.

#ifndef MK_LIST_H
#define MK_LIST_H

#include "../basics/system.h"

// These give NULL where there is no such item.
#define FIRST(list, type) _LE_ITEM(le_dls_Peek(list), type, link)
#define LAST(list, type) _LE_ITEM(le_dls_PeekTail(list), type, link)
#define NEXT(list, item, type) _LE_ITEM(le_dls_PeekNext((list), &(item)->link), type, link)
#define PREVIOUS(list, item, type) _LE_ITEM(le_dls_PeekPrev((list), &(item)->link), type, link)
#define POP(list, type) _LE_ITEM(le_dls_Pop(list), type, link)

#define EACH(type, item, list) for (type* item = FIRST(list, type); item; item = NEXT(list, item, type))
/// Takes the items off the list one by one.
#define DRAIN(type, item, list) for (type * item; (item = POP(list, type));)

#endif

// Lists, maps, pools and safe references.
// A file may use only those before it, here or in a lower layer.

#include "containers/doubly-linked-list.c"
#include "containers/singly-linked-list.c"
#include "containers/hashmap.c"
#include "containers/mem.c"
#include "containers/safe-ref.c"
#include "containers/handles.c"

// A stable merge sort for both kinds of list.

#ifndef MK_LIST_SORT_H
#define MK_LIST_SORT_H

/// Defines `<module>_Sort` from the module's own NumLinks, Peek, Pop and Queue.
#define DEFINE_LIST_SORT(module)                                                \
    void module##_Sort(module##_List_t* list, module##_LessThanFunc_t isLess) { \
        size_t count = module##_NumLinks(list);                                 \
        if (count < 2) return;                                                  \
        module##_List_t front = {NULL};                                         \
        module##_List_t back = {NULL};                                          \
        for (size_t i = 0; i < count; i++) {                                    \
            module##_Queue(i < count / 2 ? &front : &back, module##_Pop(list)); \
        }                                                                       \
        module##_Sort(&front, isLess);                                          \
        module##_Sort(&back, isLess);                                           \
        for (size_t i = 0; i < count; i++) {                                    \
            module##_Link_t* early = module##_Peek(&front);                     \
            module##_Link_t* late = module##_Peek(&back);                       \
            bool isLateFirst = !early || (late && isLess(late, early));         \
            module##_Queue(list, module##_Pop(isLateFirst ? &back : &front));   \
        }                                                                       \
    }

#endif

// Atomic operations. All but the first are full barriers, whatever order is asked for.

#ifndef MK_LE_ATOMIC_H
#define MK_LE_ATOMIC_H

#define LE_ATOMIC_ORDER_ACQ_REL __ATOMIC_ACQ_REL
#define LE_ATOMIC_ORDER_ACQUIRE __ATOMIC_ACQUIRE
#define LE_ATOMIC_ORDER_RELAXED __ATOMIC_RELAXED
#define LE_ATOMIC_ORDER_RELEASE __ATOMIC_RELEASE

#define LE_ATOMIC_TEST_AND_SET(flag, order) __atomic_test_and_set((flag), (order))
#define LE_ATOMIC_ADD_FETCH(target, operand, order) __atomic_add_fetch((target), (operand), __ATOMIC_SEQ_CST)
#define LE_ATOMIC_SUB_FETCH(target, operand, order) __atomic_sub_fetch((target), (operand), __ATOMIC_SEQ_CST)
#define LE_ATOMIC_AND_FETCH(target, operand, order) __atomic_and_fetch((target), (operand), __ATOMIC_SEQ_CST)
#define LE_ATOMIC_OR_FETCH(target, operand, order) __atomic_or_fetch((target), (operand), __ATOMIC_SEQ_CST)
#define LE_SYNC_BOOL_COMPARE_AND_SWAP(target, from, to) __sync_bool_compare_and_swap((target), (from), (to))

#endif

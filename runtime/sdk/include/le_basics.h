// Result codes and general-purpose macros.

#ifndef MK_LE_BASICS_H
#define MK_LE_BASICS_H

/// LE_RESULT_TXT gives a code's name.
typedef enum {
    LE_SUSPENDED = -24,
    LE_IN_PROGRESS = -23,
    LE_TERMINATED = -22,
    LE_UNAVAILABLE = -21,
    LE_NOT_IMPLEMENTED = -20,
    LE_IO_ERROR = -19,
    LE_UNSUPPORTED = -18,
    LE_BUSY = -17,
    LE_CLOSED = -16,
    LE_BAD_PARAMETER = -15,
    LE_DUPLICATE = -14,
    LE_FORMAT_ERROR = -13,
    LE_DEADLOCK = -12,
    LE_WOULD_BLOCK = -11,
    LE_UNDERFLOW = -10,
    LE_OVERFLOW = -9,
    LE_TIMEOUT = -8,
    LE_COMM_ERROR = -7,
    LE_FAULT = -6,
    LE_NOT_PERMITTED = -5,
    LE_NO_MEMORY = -4,
    LE_OUT_OF_RANGE = -3,
    LE_NOT_POSSIBLE = -2,
    LE_NOT_FOUND = -1,
    LE_OK = 0
} le_result_t;

typedef enum { LE_OFF = 0, LE_ON = 1 } le_onoff_t;

// Spelled as in Legato, so that an app which defines them again gets no warning.
#define BIT7 0x80
#define BIT6 0x40
#define BIT5 0x20
#define BIT4 0x10
#define BIT3 0x08
#define BIT2 0x04
#define BIT1 0x02
#define BIT0 0x01

#ifdef __cplusplus
// offsetof draws a warning for most classes.
#define _LE_OFFSET(type, field) ((size_t)&((type*)64)->field - 64)
#else
#define _LE_OFFSET(type, field) offsetof(type, field)
#endif

/// The struct of which `address` is the member `field`.
#define CONTAINER_OF(address, type, field) ((type*)((uintptr_t)(address) - _LE_OFFSET(type, field)))
#define NUM_ARRAY_MEMBERS(items) (sizeof(items) / sizeof(*(items)))
#define INDEX_OF_ARRAY_MEMBER(items, item) (((uintptr_t)(item) - (uintptr_t)(items)) / sizeof(*(item)))

static inline void* _le_ContainerOrNull(const void* link, size_t offset) {
    return link ? (void*)((uintptr_t)link - offset) : NULL;
}

/// CONTAINER_OF for a link that may be NULL.
#define _LE_ITEM(link, type, field) ((type*)_le_ContainerOrNull((link), _LE_OFFSET(type, field)))

// The first of each pair expands its arguments before the second uses them.
#define STRINGIZE(text) STRINGIZE_EXPAND(text)
#define STRINGIZE_EXPAND(text) #text
#define CAT(head, ...) PRIMITIVE_CAT(head, __VA_ARGS__)
#define PRIMITIVE_CAT(head, ...) head##__VA_ARGS__

/// LE_DEFAULT(SETTING, fallback) is `value` if SETTING is defined as `,value`.
#define LE_DEFAULT(...) SECOND(__VA_ARGS__, )
#define SECOND(first, second, ...) second

/// Whether a macro is defined as 1, as an expression.
#define LE_CONFIG_IS_ENABLED(setting) (*("" STRINGIZE(setting)) == '1')

/// Makes a symbol visible to other components.
#define LE_SHARED __attribute__((visibility("default")))
#define LE_UNUSED(value) ((void)(value))

// Annotations that mean nothing here.
#define LE_API_FILESYSTEM
#define LE_API_JSON
#define LE_FULL_API
#define LE_NONNULL
#define LE_NULLABLE

// An inline function is declared in a header and defined in one source file; C89 and C99 swap the words.
#ifndef __GNUC_GNU_INLINE__
#define LE_DECLARE_INLINE inline
#define LE_DEFINE_INLINE extern inline
#else
#define LE_DEFINE_INLINE inline
#define LE_DECLARE_INLINE extern inline
#endif

// printf conversions for size_t.
#define PRIdS "zd"
#define PRIoS "zo"
#define PRIuS "zu"
#define PRIxS "zx"
#define PRIXS "zX"

#if !defined(__cplusplus) && !defined(static_assert)
#define static_assert _Static_assert
#endif
#define inline_static_assert(claim, message) ({ static_assert(claim, message); })

#endif

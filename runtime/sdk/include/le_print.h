// Debug messages that show an expression with its value. Not part of legato.h.

#ifndef MK_LE_PRINT_H
#define MK_LE_PRINT_H

#define LE_PRINT_VALUE(format, value) LE_DEBUG("%s=" format, #value, value)
#define LE_PRINT_VALUE_IF(condition, format, value) LE_DEBUG_IF(condition, "%s=" format, #value, value)
#define LE_PRINT_ARRAY(format, count, items)                                    \
    {                                                                           \
        size_t _le_index;                                                       \
        for (_le_index = 0; _le_index < (size_t)(count); _le_index++) {         \
            LE_DEBUG("%s[%zu]=" format, #items, _le_index, (items)[_le_index]); \
        }                                                                       \
    }

#endif

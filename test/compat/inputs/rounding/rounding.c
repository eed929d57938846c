#include "legato.h"

LE_SHARED int64_t rounding_ToTens(int64_t amount) {
    return amount / STEP * STEP;
}

COMPONENT_INIT {}

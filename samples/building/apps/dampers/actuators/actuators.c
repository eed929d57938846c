#include "legato.h"
#include "interfaces.h"

void supply_Open(uint8_t percent)
{
    LE_INFO("Supply damper at %u%%", percent);
}

void exhaust_Open(uint8_t percent)
{
    LE_INFO("Exhaust damper at %u%%", percent);
}

COMPONENT_INIT
{
}

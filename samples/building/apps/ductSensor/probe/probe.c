#include "legato.h"
#include "interfaces.h"

// The sample has no hardware to read.
double temperature_Read(void)
{
    return 14.5;
}

COMPONENT_INIT
{
}

#include "legato.h"
#include "interfaces.h"

// Usage: climate [SETPOINT]
COMPONENT_INIT
{
    if (le_arg_NumArgs() > 0 && setpoint_Set(atof(le_arg_GetArg(0))) != LE_OK)
    {
        fprintf(stderr, "The setpoint must be from %d to %d C.\n", SETPOINT_LOWEST, SETPOINT_HIGHEST);
        exit(EXIT_FAILURE);
    }
    printf("room %.1f C, setpoint %.1f C\n", room_Read(), setpoint_Get());
    exit(EXIT_SUCCESS);
}

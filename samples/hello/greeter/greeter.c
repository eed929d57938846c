#include "legato.h"

COMPONENT_INIT
{
    const char* name = le_arg_NumArgs() > 0 ? le_arg_GetArg(0) : "nobody";
    LE_INFO("Hello, %s.", name);
}

// The only file that knows of Legato.
#include "legato.h"

#include "command.h"

COMPONENT_INIT
{
    size_t count = le_arg_NumArgs();
    const char* arguments[count + 1];
    for (size_t i = 0; i < count; i++)
    {
        arguments[i] = le_arg_GetArg(i);
    }
    arguments[count] = NULL;
    exit(command_Run(arguments) ? EXIT_SUCCESS : EXIT_FAILURE);
}

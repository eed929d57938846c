// The only file that knows of Legato.
#include "legato.h"

#include "command.h"

COMPONENT_INIT
{
    const char* arguments[COMMAND_MAX_ARGUMENTS + 1];
    size_t count = 0;
    for (; count < le_arg_NumArgs() && count <= COMMAND_MAX_ARGUMENTS; count++)
    {
        arguments[count] = le_arg_GetArg(count);
    }
    command_Run(count, arguments);
    exit(EXIT_SUCCESS);
}

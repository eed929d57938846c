// Runs hcuapply without Legato, so that it can be built with sanitizers in one command.
#include "command.h"

int main(int count, const char* arguments[])
{
    return count > 0 && command_Run(arguments + 1) ? 0 : 1;
}

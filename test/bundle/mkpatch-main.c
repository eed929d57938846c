// Runs mkpatch without Legato, so that it can be built with sanitizers and for other CPUs in one command.
#include "command.h"

int main(int argc, const char* argv[])
{
    command_Run((size_t)argc - 1, argv + 1);
    return 0;
}

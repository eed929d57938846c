#include "command.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base.h"
#include "decode.h"
#include "fail.h"
#include "format.h"
#include "output.h"
#include "patchfile.h"

static const char Usage[] =
    "Usage: mkpatch [--root FOLDER] PATCH\n"
    "\n"
    "Makes an update pack of a patch and the installed files, and writes it to standard output.\n"
    "Nothing is written unless the result has the right SHA-256.\n"
    "This " VERSIONS_READ ".\n"
    "\n"
    "  --root FOLDER  where the installed files are (default: /legato)\n"
    "\n"
    "Example:\n"
    "  mkpatch /tmp/v1-v2.patch | update\n";

void command_Run(size_t count, const char* const arguments[])
{
    if (count == 1 && (strcmp(arguments[0], "--help") == 0 || strcmp(arguments[0], "-h") == 0))
    {
        fputs(Usage, stdout);
        return;
    }
    bool hasRoot = count == 3 && strcmp(arguments[0], "--root") == 0;
    if (count != 1 && !hasRoot)
    {
        fail("give one patch (add --help for usage)");
    }
    if (isatty(STDOUT_FILENO))
    {
        fail("an update pack is not for a terminal: pipe it to 'update', or send it to a file");
    }
    base_SetRoot(hasRoot ? arguments[1] : "/legato");
    patchfile_Open(arguments[count - 1]);

    // A module has little room for a temporary copy, so the pack is made twice. The first time proves it
    // right, and finds the sizes that the headers need.
    decode_Sections();
    output_EndRehearsal();
    decode_Sections();
    output_Finish();
}

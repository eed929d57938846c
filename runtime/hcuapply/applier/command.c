#include "command.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "report.h"
#include "verbs.h"

#define DEFAULT_LIMIT_MILLISECONDS 5000
#define MOST_LIMIT_SECONDS 86400
#define MOST_WORDS 3

static const char Usage[] =
    "Usage: hcuapply apply [--lazy] [--timeout SECONDS] PATCH [APP | PID]\n"
    "       hcuapply status APP | PID\n"
    "       hcuapply revert [--lazy] [--timeout SECONDS] APP | PID\n"
    "\n"
    "Changes the code of running programs that were built with --live.\n"
    "\n"
    "  apply              applies a patch from 'mk live patch': by default, to every app that it names\n"
    "  status             lists the patches that each process has taken\n"
    "  revert             undoes the newest patch\n"
    "  --lazy             switch each function at its next call, and leave the stacks alone\n"
    "  --timeout SECONDS  how long threads may take to reach an update point (default: 5)\n"
    "\n"
    "Example:\n"
    "  hcuapply apply /tmp/v1-v2.live\n";

static uint32_t parseLimit(const char* text)
{
    char* end = NULL;
    double seconds = text ? strtod(text, &end) : -1;
    if (!(seconds >= 0 && seconds <= MOST_LIMIT_SECONDS) || end == text || (*end && strcmp(end, "s") != 0))
    {
        report_Fail("--timeout takes a number of seconds, of at most %d", MOST_LIMIT_SECONDS);
    }
    return (uint32_t)(seconds * 1000);
}

bool command_Run(const char* const arguments[])
{
    Manner manner = {.limitMilliseconds = DEFAULT_LIMIT_MILLISECONDS};
    const char* words[MOST_WORDS] = {""};
    size_t count = 0;
    for (const char* const* next = arguments; *next; next++)
    {
        if (strcmp(*next, "--help") == 0 || strcmp(*next, "-h") == 0) return fputs(Usage, stdout) >= 0;
        if (strcmp(*next, "--lazy") == 0) manner.isLazy = true;
        else if (strcmp(*next, "--timeout") == 0) manner.limitMilliseconds = parseLimit(*++next);
        else if (**next == '-') report_Fail("there is no option '%s' (add --help for usage)", *next);
        else if (count++ < MOST_WORDS) words[count - 1] = *next;
    }

    if (strcmp(words[0], "apply") == 0)
    {
        if (count != 2 && count != 3) report_Fail("apply takes a patch, and at most one app or pid");
        return verbs_Apply(words[1], words[2], manner);
    }
    bool isStatus = strcmp(words[0], "status") == 0;
    if (!isStatus && strcmp(words[0], "revert") != 0) report_Fail("give apply, status or revert (add --help for usage)");
    if (count != 2) report_Fail("%s takes one app or pid", words[0]);
    return isStatus ? verbs_Status(words[1]) : verbs_Revert(words[1], manner);
}

#include "report.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void complain(const Process* process, const char* format, va_list arguments)
{
    fflush(stdout);
    fputs("hcuapply: ", stderr);
    if (process) fprintf(stderr, "%s: ", process->label);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

void report_Fail(const char* format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    complain(NULL, format, arguments);
    va_end(arguments);
    exit(EXIT_FAILURE);
}

void report_Problem(const Process* process, const char* format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    complain(process, format, arguments);
    va_end(arguments);
}

void report_Change(const Process* process, const char* what, Json answer)
{
    printf("%s: %s, now version %lld (paused %.1f ms)\n", process->label, what,
           json_Number(json_Member(answer, "version")), json_Number(json_Member(answer, "pauseMicroseconds")) / 1000.0);
}

static void printText(const char* before, Json value, int most)
{
    char text[256];
    json_Text(value, text, sizeof text);
    printf("%s%.*s", before, most, text);
}

void report_Status(const Process* process, Json answer)
{
    enum { HASH_DIGITS = 12, WHOLE = -1 };
    printf("%s: version %lld\n", process->label, json_Number(json_Member(answer, "version")));
    JSON_FOR_EACH(patch, json_Member(answer, "patches"))
    {
        printText("    patch from build ", json_Member(patch, "base"), HASH_DIGITS);
        printText(" to ", json_Member(patch, "result"), HASH_DIGITS);
        printText(", ", json_Member(patch, "mode"), WHOLE);
        puts(json_IsTrue(json_Member(patch, "revertible")) ? "" : ", cannot be reverted");
    }
    JSON_FOR_EACH(function, json_Member(answer, "functions"))
    {
        printText("    ", json_Member(function, "name"), WHOLE);
        printf(": version %lld is active%s\n", json_Number(json_Member(function, "active")),
               json_IsTrue(json_Member(function, "handler")) ? ", chosen by its adaptation handler" : "");
    }
}

void report_Lifetime(void)
{
    puts("A live patch lasts until its process ends; the next start runs the installed code.\n"
         "To keep the change, install the new build. On a module, 'update' restarts what it installs.");
}

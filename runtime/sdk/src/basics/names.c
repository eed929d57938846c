#include "names.h"

static const char* programName;
static __thread const char* threadName;

char* le_path_GetBasenamePtr(const char* path, const char* separator) {
    for (const char* next; *separator && (next = strstr(path, separator));) path = next + strlen(separator);
    return (char*)path;
}

void names_SetProgram(const char* path) {
    programName = path ? le_path_GetBasenamePtr(path, "/") : NULL;
}

const char* le_arg_GetProgramName(void) {
    // Components may start, and log, before main() has run.
    return programName ? programName : program_invocation_short_name;
}

void names_SetThread(const char* name) {
    threadName = name;
}

const char* le_thread_GetMyName(void) {
    return threadName ? threadName : "unknown";
}

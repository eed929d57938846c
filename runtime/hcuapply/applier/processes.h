// Finds the processes that a command is about.
#pragma once

#include <stdbool.h>

typedef struct Process
{
    struct Process* next;
    int pid;
    /// Such as "meter/reader (pid 812)".
    char label[160];
} Process;

/// Whether a word of the command line is a pid, and not the name of an app.
bool processes_IsPid(const char* word);

/// Fails if the process does not exist.
Process* processes_WithPid(const char* word);

/// Appends the app's processes that run `executable`, or all if that is NULL. Returns whether there are any.
bool processes_Find(Process** list, const char* app, const char* executable);

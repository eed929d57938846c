// What the library adds to le_log for its own use.

#ifndef MK_LOG_H
#define MK_LOG_H

#include "system.h"

typedef struct le_log_Trace {
    struct le_log_Trace* next;
    char* keyword;
    bool isEnabled;
} LogTrace;

typedef struct le_log_Session {
    struct le_log_Session* next;
    const char* name;
    le_log_Level_t level;
    LogTrace* traces;
} LogSession;

/// A component's session is NULL until its start-up code has registered it. The library's stands in for it.
LogSession* log_OrFramework(LogSession* session);

/// Logs whatever the level, for what a user must be told.
#define LOG_ALWAYS(level, ...) _le_log_Send((level), NULL, NULL, _LE_HERE, __VA_ARGS__)

#endif

// The log sessions of components, and their trace keywords.

#include "heap.h"
#include "lock.h"
#include "log.h"

/// Nothing is ever taken off it.
static LogSession* components;

le_log_SessionRef_t le_log_RegComponent(const char* name, le_log_Level_t** filter) {
    LogSession* session = NEW(LogSession);
    session->name = COPY(name);
    session->level = log_OrFramework(NULL)->level;
    *filter = &session->level;
    lock_Take();
    session->next = components;
    components = session;
    lock_Drop();
    return session;
}

void le_log_ConnectToControlDaemon(void) {}

static bool isTraceAskedFor(const char* component, const char* keyword) {
    const char* setting = getenv("LE_LOG_TRACE");
    if (!setting) return false;
    char* all = heap_Format(":%s:", setting);
    char* wanted = heap_Format(":%s/%s:", component, keyword);
    bool isAskedFor = strstr(all, wanted) != NULL;
    free(all);
    free(wanted);
    return isAskedFor;
}

static LogTrace* findOrAddTrace(LogSession* session, const char* keyword) {
    for (LogTrace* trace = session->traces; trace; trace = trace->next) {
        if (strcmp(trace->keyword, keyword) == 0) return trace;
    }
    LogTrace* added = NEW(LogTrace);
    added->keyword = COPY(keyword);
    added->isEnabled = isTraceAskedFor(session->name, keyword);
    added->next = session->traces;
    session->traces = added;
    return added;
}

le_log_TraceRef_t _le_log_GetTraceRef(le_log_SessionRef_t session, const char* keyword) {
    lock_Take();
    LogTrace* trace = findOrAddTrace(log_OrFramework(session), keyword);
    lock_Drop();
    return trace;
}

bool le_log_IsTraceEnabled(le_log_TraceRef_t trace) {
    return trace && trace->isEnabled;
}

void le_log_EnableTrace(le_log_TraceRef_t trace) {
    trace->isEnabled = true;
}

void le_log_DisableTrace(le_log_TraceRef_t trace) {
    trace->isEnabled = false;
}

// Writes the log. It allocates nothing and takes no lock, so all other parts may use it.

#include "dump-line.h"
#include "log.h"

#include <stdarg.h>

// Small enough for a thread with the least stack, and for a pipe to take it in one piece.
#define MAX_LINE_SIZE 1024

static const struct {
    const char* setting;
    const char* label;
} levels[LE_LOG_MAX] = {
    [LE_LOG_DEBUG] = {"DEBUG", " DBUG"},   [LE_LOG_INFO] = {"INFO", " INFO"},
    [LE_LOG_WARN] = {"WARNING", "-WRN-"},  [LE_LOG_ERR] = {"ERROR", "=ERR="},
    [LE_LOG_CRIT] = {"CRITICAL", "*CRT*"}, [LE_LOG_EMERG] = {"EMERGENCY", "*EMR*"},
};

static LogSession framework = {.name = "framework", .level = LE_LOG_INFO};

le_log_SessionRef_t LE_LOG_SESSION = &framework;
le_log_Level_t* LE_LOG_LEVEL_FILTER_PTR = &framework.level;

__attribute__((constructor)) static void readLevel(void) {
    const char* setting = getenv("LE_LOG_LEVEL");
    if (!setting || !*setting) return;
    for (int level = 0; level < LE_LOG_MAX; level++) {
        if (strcasecmp(setting, levels[level].setting) != 0) continue;
        framework.level = (le_log_Level_t)level;
        return;
    }
    LE_WARN("LE_LOG_LEVEL is '%s', not DEBUG, INFO, WARNING, ERROR, CRITICAL or EMERGENCY.", setting);
}

LogSession* log_OrFramework(LogSession* session) {
    return session ? session : &framework;
}

le_log_Level_t* _le_log_GetFilter(le_log_SessionRef_t session) {
    return &log_OrFramework(session)->level;
}

static void writeLine(const char* line, size_t length) {
    while (length > 0) {
        ssize_t written = TEMP_FAILURE_RETRY(write(STDERR_FILENO, line, length));
        if (written <= 0) return;
        line += written;
        length -= (size_t)written;
    }
}

void _le_log_Send(le_log_Level_t level, le_log_TraceRef_t trace, le_log_SessionRef_t session,
                  const char* file, const char* function, unsigned line, const char* format, ...) {
    // Callers log errno with %m, and go on to use it.
    int savedErrno = errno;
    char text[MAX_LINE_SIZE];
    const char* label = trace ? trace->keyword : levels[level < LE_LOG_MAX ? level : LE_LOG_EMERG].label;
    snprintf(text, sizeof text, "%s | %s[%d]/%s T=%s | %s %s() %u | ", label, le_arg_GetProgramName(),
             (int)getpid(), log_OrFramework(session)->name, le_thread_GetMyName(),
             le_path_GetBasenamePtr(file, "/"), function, line);
    size_t length = strlen(text);

    va_list arguments;
    va_start(arguments, format);
    errno = savedErrno;
    vsnprintf(text + length, sizeof text - length, format, arguments);
    va_end(arguments);

    length = strlen(text);
    if (text[length - 1] != '\n') text[length++] = '\n';
    writeLine(text, length);
    errno = savedErrno;
}

void _le_log_Dump(le_log_Level_t level, le_log_SessionRef_t session, const char* file, const char* function,
                  unsigned line, const void* data, size_t size) {
    if (level < log_OrFramework(session)->level) return;
    for (size_t start = 0; start < size; start += BYTES_PER_DUMP_LINE) {
        DumpLine dump = dumpLine_Format((const char*)data + start, size - start);
        _le_log_Send(level, NULL, session, file, function, line, "%-48s: %s", dump.digits, dump.characters);
    }
}

const char* _le_log_GetResultCodeString(le_result_t result) {
#define NAMED(code) [-code] = #code
    static const char* const names[] = {
        NAMED(LE_BAD_PARAMETER), NAMED(LE_BUSY),
        NAMED(LE_CLOSED),        NAMED(LE_COMM_ERROR),
        NAMED(LE_DEADLOCK),      NAMED(LE_DUPLICATE),
        NAMED(LE_FAULT),         NAMED(LE_FORMAT_ERROR),
        NAMED(LE_IN_PROGRESS),   NAMED(LE_IO_ERROR),
        NAMED(LE_NO_MEMORY),     NAMED(LE_NOT_FOUND),
        NAMED(LE_NOT_POSSIBLE),  NAMED(LE_NOT_IMPLEMENTED),
        NAMED(LE_NOT_PERMITTED), NAMED(LE_OK),
        NAMED(LE_OUT_OF_RANGE),  NAMED(LE_OVERFLOW),
        NAMED(LE_SUSPENDED),     NAMED(LE_TERMINATED),
        NAMED(LE_TIMEOUT),       NAMED(LE_UNAVAILABLE),
        NAMED(LE_UNDERFLOW),     NAMED(LE_UNSUPPORTED),
        NAMED(LE_WOULD_BLOCK),
    };
#undef NAMED
    unsigned index = -(unsigned)result;
    return index < NUM_ARRAY_MEMBERS(names) ? names[index] : "(unknown)";
}

const char* _le_log_GetErrnoCodeString(int number) {
    return strerror(number);
}

void _le_log_ExitFatal(void) {
    exit(EXIT_FAILURE);
}

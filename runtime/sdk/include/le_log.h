// Logging to standard error, traces and assertions.

#ifndef MK_LE_LOG_H
#define MK_LE_LOG_H

typedef enum {
    LE_LOG_DEBUG,
    LE_LOG_INFO,
    LE_LOG_WARN,
    LE_LOG_ERR,
    LE_LOG_CRIT,
    LE_LOG_EMERG,
    LE_LOG_MAX
} le_log_Level_t;

typedef struct le_log_Session* le_log_SessionRef_t;
typedef struct le_log_Trace* le_log_TraceRef_t;

// The build renames these two for each component. Code outside any component shares the library's pair.
extern le_log_SessionRef_t LE_LOG_SESSION;
extern le_log_Level_t* LE_LOG_LEVEL_FILTER_PTR;

/// For start-up code: gives a component its own name and level in the log.
le_log_SessionRef_t le_log_RegComponent(const char* name, le_log_Level_t** filter);
/// Does nothing: levels come from the environment.
void le_log_ConnectToControlDaemon(void);

// The formats are not checked, since code that builds on Legato must build here under -Werror.
void _le_log_Send(le_log_Level_t level, le_log_TraceRef_t trace, le_log_SessionRef_t session,
                  const char* file, const char* function, unsigned line, const char* format, ...);
void _le_log_Dump(le_log_Level_t level, le_log_SessionRef_t session, const char* file, const char* function,
                  unsigned line, const void* data, size_t size);
le_log_TraceRef_t _le_log_GetTraceRef(le_log_SessionRef_t session, const char* keyword);
le_log_Level_t* _le_log_GetFilter(le_log_SessionRef_t session);
const char* _le_log_GetResultCodeString(le_result_t result);
const char* _le_log_GetErrnoCodeString(int number);
void _le_log_ExitFatal(void) __attribute__((noreturn));

#ifdef __FILE_NAME__
#define _LE_HERE __FILE_NAME__, __func__, __LINE__
#else
#define _LE_HERE __FILE__, __func__, __LINE__
#endif

#define le_log_GetFilterLevel() (*(const le_log_Level_t*)_le_log_GetFilter(LE_LOG_SESSION))
#define le_log_SetFilterLevel(level) ((void)(*_le_log_GetFilter(LE_LOG_SESSION) = (level)))

#define _LE_WHEN(condition, action) \
    do {                            \
        if (condition) {            \
            action;                 \
        }                           \
    } while (0)

// Code for older releases may leave out the semicolon after these, and code for newer ones may put `; else`.
#ifdef MK_BARE_CHECKS
#define _LE_CHECK(condition, action) if (condition) { action; }
#define _LE_BLOCK(statements) { statements; }
#else
#define _LE_CHECK(condition, action) _LE_WHEN(condition, action)
#define _LE_BLOCK(statements) do { statements; } while (0)
#endif

/// The arguments of a message that is filtered out are not evaluated.
#define _LE_LOG_MSG(level, ...)                  \
    _LE_WHEN((level) >= le_log_GetFilterLevel(), \
             _le_log_Send((level), NULL, LE_LOG_SESSION, _LE_HERE, __VA_ARGS__))

#define LE_DEBUG(...) _LE_LOG_MSG(LE_LOG_DEBUG, __VA_ARGS__)
#define LE_INFO(...) _LE_LOG_MSG(LE_LOG_INFO, __VA_ARGS__)
#define LE_WARN(...) _LE_LOG_MSG(LE_LOG_WARN, __VA_ARGS__)
#define LE_ERROR(...) _LE_LOG_MSG(LE_LOG_ERR, __VA_ARGS__)
#define LE_CRIT(...) _LE_LOG_MSG(LE_LOG_CRIT, __VA_ARGS__)
#define LE_EMERG(...) _LE_LOG_MSG(LE_LOG_EMERG, __VA_ARGS__)

/// Logs, then exits with status 1.
#define LE_FATAL(...) \
    _LE_BLOCK(_le_log_Send(LE_LOG_EMERG, NULL, LE_LOG_SESSION, _LE_HERE, __VA_ARGS__); _le_log_ExitFatal())

#define LE_DEBUG_IF(condition, ...) _LE_CHECK(condition, LE_DEBUG(__VA_ARGS__))
#define LE_INFO_IF(condition, ...) _LE_CHECK(condition, LE_INFO(__VA_ARGS__))
#define LE_WARN_IF(condition, ...) _LE_CHECK(condition, LE_WARN(__VA_ARGS__))
#define LE_ERROR_IF(condition, ...) _LE_CHECK(condition, LE_ERROR(__VA_ARGS__))
#define LE_CRIT_IF(condition, ...) _LE_CHECK(condition, LE_CRIT(__VA_ARGS__))
#define LE_EMERG_IF(condition, ...) _LE_CHECK(condition, LE_EMERG(__VA_ARGS__))
#define LE_FATAL_IF(condition, ...) _LE_CHECK(condition, LE_FATAL(__VA_ARGS__))

#define LE_ASSERT(claim) LE_FATAL_IF(!(claim), "Assert Failed: '%s'", #claim)
#define LE_ASSERT_OK(call) LE_FATAL_IF((call) != LE_OK, "'%s' did not give LE_OK", #call)

/// Logs bytes in hexadecimal, sixteen to a line.
#define LE_LOG_DUMP(level, data, size) _le_log_Dump((level), LE_LOG_SESSION, _LE_HERE, (data), (size))
#define LE_DUMP(data, size) LE_LOG_DUMP(LE_LOG_DEBUG, data, size)

#define LE_RESULT_TXT(result) _le_log_GetResultCodeString(result)
#define LE_ERRNO_TXT(number) _le_log_GetErrnoCodeString(number)

// A trace is switched by its keyword, whatever the level.
bool le_log_IsTraceEnabled(le_log_TraceRef_t trace);
void le_log_EnableTrace(le_log_TraceRef_t trace);
void le_log_DisableTrace(le_log_TraceRef_t trace);

#define le_log_GetTraceRef(keyword) _le_log_GetTraceRef(LE_LOG_SESSION, (keyword))
#define LE_IS_TRACE_ENABLED(trace) le_log_IsTraceEnabled(trace)
#define LE_TRACE(trace, ...)                \
    _LE_CHECK(le_log_IsTraceEnabled(trace), \
              _le_log_Send(LE_LOG_DEBUG, (trace), LE_LOG_SESSION, _LE_HERE, __VA_ARGS__))

// No level is compiled out.
#define LE_LOG_LEVEL_STATIC_FILTER LE_LOG_DEBUG
#define LE_LOG_CAN_TRACE 1
#define LE_DEBUG_ENABLED 1
#define LE_INFO_ENABLED 1
#define LE_WARN_ENABLED 1
#define LE_ERROR_ENABLED 1
#define LE_CRIT_ENABLED 1
#define LE_EMERG_ENABLED 1

#endif

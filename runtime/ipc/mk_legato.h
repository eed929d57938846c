// The few names of liblegato that generated code uses. Reading legato.h would take several times as long as
// compiling that code, so it includes this instead.

#ifndef MK_LEGATO_STAND_IN_H
#define MK_LEGATO_STAND_IN_H

// A header that a flag forces in may have included some or all of the real thing.
#if defined(MK_WITH_LEGATO_H) || defined(LE_ASSERT)

#include "legato.h"

#else

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MK_WITHOUT_LEGATO_H
#define LE_SHARED __attribute__((visibility("default")))
#define LE_NONNULL

// Enums, like the real ones, so that -fshort-enums gives them the same widths.
typedef enum { mk_someFailure = -1 } le_result_t;
typedef enum { mk_on = 1 } le_onoff_t;
typedef enum { mk_someLevel = 1 } le_log_Level_t;
typedef struct le_log_Session* le_log_SessionRef_t;
typedef struct le_msg_Message* le_msg_MessageRef_t;
typedef struct le_msg_Service* le_msg_ServiceRef_t;
typedef struct le_msg_Session* le_msg_SessionRef_t;

void le_arg_SetArgs(size_t argc, const char** argv);
void le_event_QueueFunction(void (*function)(void*, void*), void* first, void* second);
void le_event_RunLoop(void) __attribute__((noreturn));
void le_log_ConnectToControlDaemon(void);
le_log_SessionRef_t le_log_RegComponent(const char* name, le_log_Level_t** filter);
void le_sig_InstallDefaultTermHandler(void);
void le_sig_InstallShowStackHandler(void);

#endif

// Older releases have these instead, and declare them in no public header.
void arg_SetArgs(size_t argc, const char** argv);
void event_QueueComponentInit(void (*function)(void));
void log_ConnectToControlDaemon(void);
le_log_SessionRef_t log_RegComponent(const char* name, le_log_Level_t** filter);

#endif

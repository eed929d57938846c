// Command-line arguments.

#ifndef MK_LE_ARGS_H
#define MK_LE_ARGS_H

typedef void (*le_arg_FlagCallbackFunc_t)(void);
typedef void (*le_arg_IntCallbackFunc_t)(int number);
typedef void (*le_arg_StringCallbackFunc_t)(const char* text);

/// Called by main().
void le_arg_SetArgs(size_t count, const char** arguments);
const char* le_arg_GetProgramName(void);
// These two leave out the program's name. An index past the end gives NULL.
size_t le_arg_NumArgs(void);
const char* le_arg_GetArg(size_t index);

// An option is written `-brief VALUE` or `--full=VALUE`; either name may be NULL.
// These look for one, and give LE_NOT_FOUND, or LE_FORMAT_ERROR for a missing or unwanted value.
le_result_t le_arg_GetFlagOption(const char* brief, const char* full);
le_result_t le_arg_GetIntOption(int* value, const char* brief, const char* full);
le_result_t le_arg_GetStringOption(const char** value, const char* brief, const char* full);

// These tell le_arg_Scan what to accept. The names are not copied.
void le_arg_SetFlagVar(bool* variable, const char* brief, const char* full);
void le_arg_SetIntVar(int* variable, const char* brief, const char* full);
void le_arg_SetStringVar(const char** variable, const char* brief, const char* full);
void le_arg_SetFlagCallback(le_arg_FlagCallbackFunc_t callback, const char* brief, const char* full);
void le_arg_SetIntCallback(le_arg_IntCallbackFunc_t callback, const char* brief, const char* full);
void le_arg_SetStringCallback(le_arg_StringCallbackFunc_t callback, const char* brief, const char* full);
/// Each takes one positional argument, in order. A callback may add options and further callbacks.
void le_arg_AddPositionalCallback(le_arg_StringCallbackFunc_t callback);
/// The last callback takes the rest.
void le_arg_AllowMorePositionalArgsThanCallbacks(void);
void le_arg_AllowLessPositionalArgsThanCallbacks(void);

/// The scan stops at the first error, so the result is not used. The error is one of:
/// LE_BAD_PARAMETER, unknown option; LE_NOT_FOUND, no value; LE_UNSUPPORTED, a value for a flag;
/// LE_FORMAT_ERROR or LE_OUT_OF_RANGE, bad number; LE_OVERFLOW or LE_UNDERFLOW, too many or too few.
typedef size_t (*le_arg_ErrorHandlerFunc_t)(size_t index, le_result_t error);

/// Without a handler, an error is printed and the process exits.
void le_arg_SetErrorHandler(le_arg_ErrorHandlerFunc_t handler);
void le_arg_SetExitOnError(bool exits);
void le_arg_Scan(void);
le_result_t le_arg_GetScanResult(void);

/// Cuts `line` into words, in place, minding quotes; `first`, unless NULL, goes before them.
/// `count` is the size of `words` on the way in. LE_OUT_OF_RANGE if they do not fit with a final NULL.
le_result_t le_arg_Split(const char* first, char* line, int* count, const char** words);

#endif

#include "../basics/heap.h"
#include "../basics/names.h"
#include "../containers/list.h"

#include <ctype.h>

typedef enum { FLAG, INTEGER, STRING } Kind;

/// An option, or a taker of one positional argument. It has either a variable or a callback.
typedef struct {
    le_dls_Link_t link;
    const char* brief;
    const char* full;
    Kind kind;
    void* variable;
    union {
        le_arg_FlagCallbackFunc_t flag;
        le_arg_IntCallbackFunc_t integer;
        le_arg_StringCallbackFunc_t string;
    } callback;
} Option;

/// Without the program's name.
static const char** arguments;
static size_t argumentCount;

static le_dls_List_t options;
/// Those that still wait for their argument.
static le_dls_List_t positionals;
static le_arg_StringCallbackFunc_t lastPositional;
static bool allowsMore;
static bool allowsFewer;

static le_arg_ErrorHandlerFunc_t errorHandler;
static enum { EXITS_UNLESS_HANDLED, EXITS, RETURNS } onError;
static le_result_t scanResult;

void le_arg_SetArgs(size_t count, const char** all) {
    names_SetProgram(count > 0 ? all[0] : NULL);
    arguments = count > 0 ? all + 1 : NULL;
    argumentCount = count > 0 ? count - 1 : 0;
}

size_t le_arg_NumArgs(void) {
    return argumentCount;
}

const char* le_arg_GetArg(size_t index) {
    return index < argumentCount ? arguments[index] : NULL;
}

/// "-" and "--" are positional.
static bool isOption(const char* argument) {
    return argument[0] == '-' && strcmp(argument, "-") != 0 && strcmp(argument, "--") != 0;
}

static bool isLong(const char* option) {
    return option[1] == '-';
}

static bool isNamed(const char* argument, const char* brief, const char* full) {
    if (!isOption(argument)) return false;
    if (!isLong(argument)) return brief && strcmp(argument + 1, brief) == 0;
    size_t length = strcspn(argument + 2, "=");
    return full && strlen(full) == length && strncmp(argument + 2, full, length) == 0;
}

static const char* attachedValue(const char* option) {
    const char* equals = isLong(option) ? strchr(option, '=') : NULL;
    return equals ? equals + 1 : NULL;
}

static const char* valueAt(size_t index) {
    return isLong(arguments[index]) ? attachedValue(arguments[index]) : le_arg_GetArg(index + 1);
}

static bool findArgument(const char* brief, const char* full, size_t* index) {
    for (*index = 0; *index < argumentCount; ++*index) {
        if (isNamed(arguments[*index], brief, full)) return true;
    }
    return false;
}

le_result_t le_arg_GetFlagOption(const char* brief, const char* full) {
    size_t index;
    if (!findArgument(brief, full, &index)) return LE_NOT_FOUND;
    return attachedValue(arguments[index]) ? LE_FORMAT_ERROR : LE_OK;
}

le_result_t le_arg_GetStringOption(const char** value, const char* brief, const char* full) {
    size_t index;
    if (!findArgument(brief, full, &index)) return LE_NOT_FOUND;
    if (!valueAt(index)) return LE_FORMAT_ERROR;
    *value = valueAt(index);
    return LE_OK;
}

le_result_t le_arg_GetIntOption(int* value, const char* brief, const char* full) {
    const char* text = NULL;
    le_result_t result = le_arg_GetStringOption(&text, brief, full);
    return result == LE_OK ? le_utf8_ParseInt(value, text) : result;
}

static Option* addOption(le_dls_List_t* list, Kind kind, const char* brief, const char* full) {
    Option* option = NEW(Option);
    *option = (Option){.kind = kind, .brief = brief, .full = full};
    le_dls_Queue(list, &option->link);
    return option;
}

void le_arg_SetFlagVar(bool* variable, const char* brief, const char* full) {
    addOption(&options, FLAG, brief, full)->variable = variable;
}

void le_arg_SetIntVar(int* variable, const char* brief, const char* full) {
    addOption(&options, INTEGER, brief, full)->variable = variable;
}

void le_arg_SetStringVar(const char** variable, const char* brief, const char* full) {
    addOption(&options, STRING, brief, full)->variable = variable;
}

void le_arg_SetFlagCallback(le_arg_FlagCallbackFunc_t callback, const char* brief, const char* full) {
    addOption(&options, FLAG, brief, full)->callback.flag = callback;
}

void le_arg_SetIntCallback(le_arg_IntCallbackFunc_t callback, const char* brief, const char* full) {
    addOption(&options, INTEGER, brief, full)->callback.integer = callback;
}

void le_arg_SetStringCallback(le_arg_StringCallbackFunc_t callback, const char* brief, const char* full) {
    addOption(&options, STRING, brief, full)->callback.string = callback;
}

void le_arg_AddPositionalCallback(le_arg_StringCallbackFunc_t callback) {
    addOption(&positionals, STRING, NULL, NULL)->callback.string = callback;
}

void le_arg_AllowMorePositionalArgsThanCallbacks(void) {
    allowsMore = true;
}

void le_arg_AllowLessPositionalArgsThanCallbacks(void) {
    allowsFewer = true;
}

void le_arg_SetErrorHandler(le_arg_ErrorHandlerFunc_t handler) {
    errorHandler = handler;
}

void le_arg_SetExitOnError(bool exits) {
    onError = exits ? EXITS : RETURNS;
}

le_result_t le_arg_GetScanResult(void) {
    return scanResult;
}

static le_result_t takePositional(const char* argument) {
    Option* next = POP(&positionals, Option);
    if (next) {
        lastPositional = next->callback.string;
        free(next);
    } else if (!allowsMore || !lastPositional) {
        return LE_OVERFLOW;
    }
    lastPositional(argument);
    return LE_OK;
}

static le_result_t takeFlag(const Option* option, const char* value) {
    if (value) return LE_UNSUPPORTED;
    if (option->variable) {
        *(bool*)option->variable = true;
    } else {
        option->callback.flag();
    }
    return LE_OK;
}

static le_result_t takeValue(const Option* option, const char* value) {
    if (!value) return LE_NOT_FOUND;
    if (option->kind == INTEGER) {
        int number;
        le_result_t result = le_utf8_ParseInt(option->variable ? option->variable : &number, value);
        if (result == LE_OK && !option->variable) option->callback.integer(number);
        return result;
    }
    if (option->variable) {
        *(const char**)option->variable = value;
    } else {
        option->callback.string(value);
    }
    return LE_OK;
}

static bool isNumber(const char* argument) {
    char* end;
    (void)strtod(argument, &end);
    return end != argument && *end == '\0';
}

/// Sets `used` to 2 if the next argument was this one's value.
static le_result_t takeArgument(size_t index, size_t* used) {
    const char* argument = arguments[index];
    EACH(Option, option, &options) {
        if (!isNamed(argument, option->brief, option->full)) continue;
        if (option->kind == FLAG) return takeFlag(option, attachedValue(argument));
        if (!isLong(argument)) *used = 2;
        return takeValue(option, valueAt(index));
    }
    return isOption(argument) && !isNumber(argument) ? LE_BAD_PARAMETER : takePositional(argument);
}

static const char* describe(le_result_t error) {
    switch (error) {
        case LE_NOT_FOUND: return "needs a value";
        case LE_UNSUPPORTED: return "takes no value";
        case LE_FORMAT_ERROR: return "needs a whole number";
        case LE_OUT_OF_RANGE: return "has a number that is too large";
        case LE_OVERFLOW: return "is one argument too many";
        default: return "is not a known option";
    }
}

static void reportError(size_t index, le_result_t error) {
    const char* program = le_arg_GetProgramName();
    scanResult = error;
    if (errorHandler) {
        errorHandler(index, error);
    } else if (error == LE_UNDERFLOW) {
        fprintf(stderr, "%s: an argument is missing. See '%s --help'.\n", program, program);
    } else {
        fprintf(stderr, "%s: '%s' %s. See '%s --help'.\n", program, arguments[index], describe(error),
                program);
    }
    if (onError == EXITS || (onError == EXITS_UNLESS_HANDLED && !errorHandler)) exit(EXIT_FAILURE);
}

void le_arg_Scan(void) {
    scanResult = LE_OK;
    for (size_t index = 0; index < argumentCount;) {
        size_t used = 1;
        le_result_t result = takeArgument(index, &used);
        if (result != LE_OK) {
            reportError(index, result);
            return;
        }
        index += used;
    }
    if (!allowsFewer && !le_dls_IsEmpty(&positionals)) reportError(argumentCount, LE_UNDERFLOW);
}

/// Ends the word at `*rest` with a NUL, and moves past it.
static const char* cutWord(char** rest) {
    char* word = *rest;
    bool isQuoted = *word == '"' || *word == '\'';
    char* end = isQuoted ? strchrnul(word + 1, *word) : word + strcspn(word, " \f\n\r\t\v");
    *rest = *end ? end + 1 : end;
    *end = '\0';
    return isQuoted ? word + 1 : word;
}

le_result_t le_arg_Split(const char* first, char* line, int* count, const char** words) {
    if (!line || !count || *count < 2 || !words) return LE_BAD_PARAMETER;
    int found = 0;
    if (first) words[found++] = first;
    for (;;) {
        while (isspace((unsigned char)*line)) line++;
        if (!*line || found == *count - 1) break;
        words[found++] = cutWord(&line);
    }
    words[found] = NULL;
    *count = found;
    return *line ? LE_OUT_OF_RANGE : LE_OK;
}

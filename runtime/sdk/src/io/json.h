// The JSON parser's state, which its grammar and its sessions share.

#ifndef MK_JSON_H
#define MK_JSON_H

#include "../basics/system.h"

/// What may come next in a context.
typedef enum {
    WANTS_FIRST,  ///< Its first part, or in an object or array the end.
    WANTS_PART,   ///< A member after a comma; a value after a comma or colon.
    WANTS_COMMA,  ///< Or the end.
    WANTS_COLON,
    IN_TEXT,  ///< Of a name or a value.
    IN_ESCAPE,
} JsonState;

typedef struct JsonContext {
    struct JsonContext* outer;
    le_json_ContextType_t type;
    JsonState state;
    le_json_EventHandler_t onEvent;
} JsonContext;

typedef struct {
    /// The innermost.
    JsonContext* context;
    le_json_ErrorHandler_t onError;
    bool isStopped;
    size_t bytesRead;
    size_t line;
    /// The name or value being read, and where it lies in the input.
    char* text;
    size_t textLength;
    size_t textCapacity;
    size_t valueStart;
    size_t valueEnd;
    double number;
} JsonParser;

void json_Start(JsonParser* parser, le_json_EventHandler_t onEvent, le_json_ErrorHandler_t onError);
/// Calls the handlers, which may stop the parser.
void json_Take(JsonParser* parser, char byte);
void json_Fail(JsonParser* parser, le_json_Error_t error, const char* message);
void json_Free(JsonParser* parser);

#endif

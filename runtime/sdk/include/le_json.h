// A JSON parser that reports what it reads as events.

#ifndef MK_LE_JSON_H
#define MK_LE_JSON_H

typedef enum {
    LE_JSON_OBJECT_START,
    LE_JSON_OBJECT_MEMBER,
    LE_JSON_OBJECT_END,
    LE_JSON_ARRAY_START,
    LE_JSON_ARRAY_END,
    LE_JSON_STRING,
    LE_JSON_NUMBER,
    LE_JSON_TRUE,
    LE_JSON_FALSE,
    LE_JSON_NULL,
    LE_JSON_DOC_END
} le_json_Event_t;

typedef enum {
    LE_JSON_CONTEXT_DOC,
    LE_JSON_CONTEXT_OBJECT,
    LE_JSON_CONTEXT_MEMBER,
    LE_JSON_CONTEXT_ARRAY,
    LE_JSON_CONTEXT_STRING,
    LE_JSON_CONTEXT_NUMBER,
    LE_JSON_CONTEXT_TRUE,
    LE_JSON_CONTEXT_FALSE,
    LE_JSON_CONTEXT_NULL
} le_json_ContextType_t;

/// Input that ends too soon is a read error.
typedef enum { LE_JSON_SYNTAX_ERROR, LE_JSON_READ_ERROR } le_json_Error_t;

typedef struct le_json_ParsingSession* le_json_ParsingSessionRef_t;
typedef void (*le_json_EventHandler_t)(le_json_Event_t event);
typedef void (*le_json_ErrorHandler_t)(le_json_Error_t error, const char* message);

// A document is an object or an array. Parsing stops at its end or at an error, and reads nothing beyond.

// These parse from the event loop. Clean the session up in the end, and before closing the descriptor.
le_json_ParsingSessionRef_t le_json_Parse(int fd, le_json_EventHandler_t onEvent,
                                          le_json_ErrorHandler_t onError, void* opaque);
le_json_ParsingSessionRef_t le_json_ParseString(const char* text, le_json_EventHandler_t onEvent,
                                                le_json_ErrorHandler_t onError, void* opaque);
/// Also stops a parse early, from a handler or from outside.
void le_json_Cleanup(le_json_ParsingSessionRef_t session);
size_t le_json_GetBytesRead(le_json_ParsingSessionRef_t session);

// These return once parsing has stopped, and leave nothing to clean up.
void le_json_SyncParse(int fd, le_json_EventHandler_t onEvent, le_json_ErrorHandler_t onError, void* opaque);
void le_json_SyncParseString(const char* text, le_json_EventHandler_t onEvent, le_json_ErrorHandler_t onError,
                             void* opaque);

const char* le_json_GetEventName(le_json_Event_t event);
const char* le_json_GetContextName(le_json_ContextType_t context);

// The rest are for use in a handler.

le_json_ParsingSessionRef_t le_json_GetSession(void);
le_json_ContextType_t le_json_GetContextType(void);
/// Lasts until the current object, member or array ends.
void le_json_SetEventHandler(le_json_EventHandler_t onEvent);
void le_json_SetErrorHandler(le_json_ErrorHandler_t onError);
void le_json_SetOpaquePtr(void* opaque);
void* le_json_GetOpaquePtr(void);
/// A string or a member's name, with its escapes as they were written, except that a quote has lost its own.
const char* le_json_GetString(void);
double le_json_GetNumber(void);
/// Where a string, number, true, false or null lies in the input. LE_NOT_FOUND at any other event.
le_result_t le_json_GetValueOffset(size_t* start, size_t* length);

#endif

// Feeding the JSON parser from a descriptor or a string, and answering its handlers.

#include "../basics/heap.h"
#include "../containers/handles.h"
#include "../containers/list.h"
#include "../events/thread.h"
#include "json.h"

#include <poll.h>
#include <sys/ioctl.h>

typedef struct {
    le_dls_Link_t link;
    le_json_ParsingSessionRef_t handle;
    JsonParser parser;
    void* opaque;
    /// The input, if it is not the descriptor's.
    char* string;
    int fd;
    le_fdMonitor_Ref_t monitor;
    bool isFeeding;
    /// By a handler, under which it cannot be freed.
    bool isCleanedUp;
} Parsing;

static Handles parsings = {.kind = "JSON session"};
static __thread le_dls_List_t myParsings;
static __thread bool hasParsingCleanUp;
static __thread Parsing* runningParsing;

static void freeParsing(Parsing* parsing) {
    handle_Delete(&parsings, parsing->handle);
    le_dls_Remove(&myParsings, &parsing->link);
    json_Free(&parsing->parser);
    free(parsing->string);
    free(parsing);
}

/// The thread deletes its monitors by itself.
static void freeMyParsings(void* unused) {
    LE_UNUSED(unused);
    while (!le_dls_IsEmpty(&myParsings)) freeParsing(FIRST(&myParsings, Parsing));
    hasParsingCleanUp = false;
}

static Parsing* createParsing(int fd, const char* string, le_json_EventHandler_t onEvent,
                              le_json_ErrorHandler_t onError, void* opaque) {
    if (!hasParsingCleanUp) thread_AtEnd(freeMyParsings, NULL);
    hasParsingCleanUp = true;
    Parsing* parsing = NEW(Parsing);
    *parsing = (Parsing){.fd = fd, .string = string ? COPY(string) : NULL, .opaque = opaque};
    parsing->handle = handle_Create(&parsings, parsing);
    json_Start(&parsing->parser, onEvent, onError);
    le_dls_Queue(&myParsings, &parsing->link);
    return parsing;
}

static void stopWatching(Parsing* parsing) {
    if (parsing->monitor) le_fdMonitor_Delete(parsing->monitor);
    parsing->monitor = NULL;
}

/// Gives what `read` would. One byte at a time, since what follows the document is the app's to read.
static ssize_t nextByte(Parsing* parsing, char* byte) {
    if (!parsing->string) return TEMP_FAILURE_RETRY(read(parsing->fd, byte, 1));
    *byte = parsing->string[parsing->parser.bytesRead];
    return *byte != '\0';
}

/// Frees the session if it was cleaned up before or meanwhile.
static void feed(Parsing* parsing, size_t mostBytes) {
    JsonParser* parser = &parsing->parser;
    Parsing* outer = runningParsing;
    runningParsing = parsing;
    parsing->isFeeding = true;
    for (; mostBytes > 0 && !parser->isStopped; mostBytes--) {
        char byte;
        ssize_t count = nextByte(parsing, &byte);
        if (count > 0) json_Take(parser, byte);
        else if (count == 0) json_Fail(parser, LE_JSON_READ_ERROR, "The input ends inside the document.");
        else if (errno != EAGAIN) json_Fail(parser, LE_JSON_READ_ERROR, strerror(errno));
        else if (parsing->monitor) break;
        else poll(&(struct pollfd){.fd = parsing->fd, .events = POLLIN}, 1, -1);
    }
    parsing->isFeeding = false;
    runningParsing = outer;
    if (parser->isStopped) stopWatching(parsing);
    if (parsing->isCleanedUp) freeParsing(parsing);
}

/// Takes no more than is there, so that a blocking descriptor does not hold up the loop.
static void onJsonReadable(int fd, short events) {
    LE_UNUSED(events);
    int available = 0;
    ioctl(fd, FIONREAD, &available);
    feed(le_fdMonitor_GetContextPtr(), available > 0 ? (size_t)available : 1);
}

le_json_ParsingSessionRef_t le_json_Parse(int fd, le_json_EventHandler_t onEvent,
                                          le_json_ErrorHandler_t onError, void* opaque) {
    Parsing* parsing = createParsing(fd, NULL, onEvent, onError, opaque);
    parsing->monitor = le_fdMonitor_Create("le_json", fd, onJsonReadable, POLLIN);
    le_fdMonitor_SetContextPtr(parsing->monitor, parsing);
    return parsing->handle;
}

static void feedString(void* handle, void* unused) {
    LE_UNUSED(unused);
    Parsing* parsing = handle_Find(&parsings, handle);
    if (parsing) feed(parsing, SIZE_MAX);
}

le_json_ParsingSessionRef_t le_json_ParseString(const char* text, le_json_EventHandler_t onEvent,
                                                le_json_ErrorHandler_t onError, void* opaque) {
    Parsing* parsing = createParsing(-1, text, onEvent, onError, opaque);
    le_event_QueueFunction(feedString, parsing->handle, NULL);
    return parsing->handle;
}

static void parseNow(Parsing* parsing) {
    parsing->isCleanedUp = true;
    feed(parsing, SIZE_MAX);
}

void le_json_SyncParse(int fd, le_json_EventHandler_t onEvent, le_json_ErrorHandler_t onError, void* opaque) {
    parseNow(createParsing(fd, NULL, onEvent, onError, opaque));
}

void le_json_SyncParseString(const char* text, le_json_EventHandler_t onEvent, le_json_ErrorHandler_t onError,
                             void* opaque) {
    parseNow(createParsing(-1, text, onEvent, onError, opaque));
}

void le_json_Cleanup(le_json_ParsingSessionRef_t handle) {
    Parsing* parsing = handle_Require(&parsings, handle);
    parsing->parser.isStopped = parsing->isCleanedUp = true;
    stopWatching(parsing);
    if (!parsing->isFeeding) freeParsing(parsing);
}

size_t le_json_GetBytesRead(le_json_ParsingSessionRef_t handle) {
    return ((Parsing*)handle_Require(&parsings, handle))->parser.bytesRead;
}

static Parsing* requireRunning(void) {
    LE_FATAL_IF(!runningParsing, "This may be called only from a JSON handler.");
    return runningParsing;
}

le_json_ParsingSessionRef_t le_json_GetSession(void) {
    return requireRunning()->handle;
}

le_json_ContextType_t le_json_GetContextType(void) {
    return requireRunning()->parser.context->type;
}

void le_json_SetEventHandler(le_json_EventHandler_t onEvent) {
    requireRunning()->parser.context->onEvent = onEvent;
}

void le_json_SetErrorHandler(le_json_ErrorHandler_t onError) {
    requireRunning()->parser.onError = onError;
}

void le_json_SetOpaquePtr(void* opaque) {
    requireRunning()->opaque = opaque;
}

void* le_json_GetOpaquePtr(void) {
    return requireRunning()->opaque;
}

const char* le_json_GetString(void) {
    le_json_ContextType_t type = le_json_GetContextType();
    bool hasString = type == LE_JSON_CONTEXT_STRING || type == LE_JSON_CONTEXT_MEMBER;
    LE_FATAL_IF(!hasString, "This event has no string.");
    return runningParsing->parser.text;
}

double le_json_GetNumber(void) {
    LE_FATAL_IF(le_json_GetContextType() != LE_JSON_CONTEXT_NUMBER, "This event has no number.");
    return runningParsing->parser.number;
}

le_result_t le_json_GetValueOffset(size_t* start, size_t* length) {
    const JsonParser* parser = &requireRunning()->parser;
    bool isValue = parser->context->type >= LE_JSON_CONTEXT_STRING && parser->valueEnd > parser->valueStart;
    if (!isValue) return LE_NOT_FOUND;
    if (start) *start = parser->valueStart;
    if (length) *length = parser->valueEnd - parser->valueStart;
    return LE_OK;
}

const char* le_json_GetEventName(le_json_Event_t event) {
    static const char* const names[] = {
        "OBJECT_START", "OBJECT_MEMBER", "OBJECT_END", "ARRAY_START", "ARRAY_END", "STRING",
        "NUMBER",       "TRUE",          "FALSE",      "NULL",        "DOC_END",
    };
    LE_FATAL_IF((size_t)event >= NUM_ARRAY_MEMBERS(names), "There is no JSON event %d.", event);
    return names[event];
}

const char* le_json_GetContextName(le_json_ContextType_t context) {
    static const char* const names[] = {
        "document", "object", "object member", "array", "string", "number", "true", "false", "null",
    };
    LE_FATAL_IF((size_t)context >= NUM_ARRAY_MEMBERS(names), "There is no JSON context %d.", context);
    return names[context];
}

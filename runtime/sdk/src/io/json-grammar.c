// From bytes to JSON events. It takes one byte at a time, so that input may pause anywhere.

#include "../basics/heap.h"
#include "json.h"

#include <math.h>

static const struct {
    const char* text;
    le_json_Event_t event;
} literals[] = {
    [LE_JSON_CONTEXT_TRUE] = {"true", LE_JSON_TRUE},
    [LE_JSON_CONTEXT_FALSE] = {"false", LE_JSON_FALSE},
    [LE_JSON_CONTEXT_NULL] = {"null", LE_JSON_NULL},
};

static bool isAmong(char byte, const char* bytes) {
    return byte != '\0' && strchr(bytes, byte);
}

static void report(JsonParser* parser, le_json_Event_t event) {
    if (!parser->isStopped) parser->context->onEvent(event);
}

void json_Fail(JsonParser* parser, le_json_Error_t error, const char* message) {
    if (parser->isStopped) return;
    parser->isStopped = true;
    char text[200];
    snprintf(text, sizeof text, "%s (at line %zu)", message, parser->line);
    parser->onError(error, text);
}

static void refuse(JsonParser* parser, const char* message) {
    json_Fail(parser, LE_JSON_SYNTAX_ERROR, message);
}

static void keepByte(JsonParser* parser, char byte) {
    if (parser->textLength + 1 == parser->textCapacity) {
        parser->text = realloc(parser->text, parser->textCapacity *= 2);
        LE_FATAL_IF(!parser->text, "Out of memory.");
    }
    parser->text[parser->textLength++] = byte;
    parser->text[parser->textLength] = '\0';
}

static void enter(JsonParser* parser, le_json_ContextType_t type, JsonState state) {
    JsonContext* context = NEW(JsonContext);
    *context = (JsonContext){parser->context, type, state, parser->context->onEvent};
    parser->context = context;
    parser->text[parser->textLength = 0] = '\0';
    parser->valueStart = parser->bytesRead - 1;
}

static void leave(JsonParser* parser) {
    JsonContext* inner = parser->context;
    parser->context = inner->outer;
    free(inner);
}

/// The end of a value is also that of its member, or of the document.
static void endValue(JsonParser* parser, le_json_Event_t event, size_t end) {
    parser->valueEnd = end;
    report(parser, event);
    leave(parser);
    if (parser->context->type == LE_JSON_CONTEXT_MEMBER) leave(parser);
    parser->context->state = WANTS_COMMA;
    if (parser->context->type != LE_JSON_CONTEXT_DOC) return;
    report(parser, LE_JSON_DOC_END);
    parser->isStopped = true;
}

static void startValue(JsonParser* parser, char byte) {
    if (byte == '{' || byte == '[') {
        enter(parser, byte == '{' ? LE_JSON_CONTEXT_OBJECT : LE_JSON_CONTEXT_ARRAY, WANTS_FIRST);
        report(parser, byte == '{' ? LE_JSON_OBJECT_START : LE_JSON_ARRAY_START);
    } else if (parser->context->type == LE_JSON_CONTEXT_DOC) {
        refuse(parser, "A document starts with '{' or '['.");
    } else if (byte == '"') {
        enter(parser, LE_JSON_CONTEXT_STRING, IN_TEXT);
    } else if (isAmong(byte, "-0123456789tfn")) {
        le_json_ContextType_t type = LE_JSON_CONTEXT_NUMBER;
        if (byte == 't') type = LE_JSON_CONTEXT_TRUE;
        if (byte == 'f') type = LE_JSON_CONTEXT_FALSE;
        if (byte == 'n') type = LE_JSON_CONTEXT_NULL;
        enter(parser, type, IN_TEXT);
        keepByte(parser, byte);
    } else {
        refuse(parser, "Expected a value.");
    }
}

static void takeInString(JsonParser* parser, char byte) {
    JsonContext* context = parser->context;
    if (byte == '\0') {
        refuse(parser, "A string holds a NUL.");
    } else if (byte != '"' || context->state == IN_ESCAPE) {
        // A quote takes the place of its backslash.
        if (byte == '"') parser->textLength--;
        context->state = byte == '\\' && context->state == IN_TEXT ? IN_ESCAPE : IN_TEXT;
        keepByte(parser, byte);
    } else if (!le_utf8_IsFormatCorrect(parser->text)) {
        refuse(parser, "A string is not UTF-8.");
    } else if (context->type == LE_JSON_CONTEXT_MEMBER) {
        context->state = WANTS_COLON;
        report(parser, LE_JSON_OBJECT_MEMBER);
    } else {
        endValue(parser, LE_JSON_STRING, parser->bytesRead);
    }
}

static void takeInLiteral(JsonParser* parser, char byte) {
    le_json_ContextType_t type = parser->context->type;
    const char* rest = literals[type].text + parser->textLength;
    keepByte(parser, byte);
    if (byte != *rest) refuse(parser, "Expected true, false or null.");
    else if (rest[1] == '\0') endValue(parser, literals[type].event, parser->bytesRead);
}

/// At the byte after it.
static void endNumber(JsonParser* parser) {
    char* end;
    parser->number = strtod(parser->text, &end);
    if (*end != '\0' || isinf(parser->number)) refuse(parser, "A number is malformed or too large.");
    else endValue(parser, LE_JSON_NUMBER, parser->bytesRead - 1);
}

static void takeBetweenValues(JsonParser* parser, char byte) {
    JsonContext* context = parser->context;
    bool isObject = context->type == LE_JSON_CONTEXT_OBJECT;
    bool mayEnd = context->type != LE_JSON_CONTEXT_DOC && context->state != WANTS_PART;
    if (isAmong(byte, " \t\n\v\f\r")) return;
    if (context->state == WANTS_COLON) {
        context->state = WANTS_PART;
        if (byte != ':') refuse(parser, "Expected ':' after a member's name.");
    } else if (mayEnd && byte == (isObject ? '}' : ']')) {
        endValue(parser, isObject ? LE_JSON_OBJECT_END : LE_JSON_ARRAY_END, parser->bytesRead);
    } else if (context->state == WANTS_COMMA) {
        context->state = WANTS_PART;
        if (byte != ',') refuse(parser, isObject ? "Expected ',' or '}'." : "Expected ',' or ']'.");
    } else if (!isObject) {
        startValue(parser, byte);
    } else if (byte == '"') {
        enter(parser, LE_JSON_CONTEXT_MEMBER, IN_TEXT);
    } else {
        refuse(parser, "Expected a member's name in quotes.");
    }
}

void json_Take(JsonParser* parser, char byte) {
    parser->bytesRead++;
    if (byte == '\n') parser->line++;
    const JsonContext* context = parser->context;
    if (context->state != IN_TEXT && context->state != IN_ESCAPE) {
        takeBetweenValues(parser, byte);
    } else if (context->type == LE_JSON_CONTEXT_STRING || context->type == LE_JSON_CONTEXT_MEMBER) {
        takeInString(parser, byte);
    } else if (context->type != LE_JSON_CONTEXT_NUMBER) {
        takeInLiteral(parser, byte);
    } else if (isAmong(byte, "0123456789.eE+-")) {
        keepByte(parser, byte);
    } else {
        endNumber(parser);
        if (!parser->isStopped) takeBetweenValues(parser, byte);
    }
}

void json_Start(JsonParser* parser, le_json_EventHandler_t onEvent, le_json_ErrorHandler_t onError) {
    *parser = (JsonParser){.context = NEW(JsonContext), .onError = onError, .line = 1, .textCapacity = 64};
    *parser->context = (JsonContext){NULL, LE_JSON_CONTEXT_DOC, WANTS_FIRST, onEvent};
    parser->text = heap_Alloc(parser->textCapacity);
}

void json_Free(JsonParser* parser) {
    while (parser->context) leave(parser);
    free(parser->text);
}

#include "json.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ESCAPE_LENGTH (sizeof "\\u0000" - 1)

/// The comma or bracket after a value or a member, or the end of the text.
static const char* endOf(const char* next)
{
    bool isInText = false;
    for (size_t depth = 0; *next; next++)
    {
        if (*next == '"') isInText = !isInText;
        else if (isInText) next += *next == '\\' && next[1];
        else if (depth == 0 && strchr(",]}", *next)) break;
        else if (strchr("[{", *next)) depth++;
        else if (strchr("]}", *next)) depth--;
    }
    return next;
}

Json json_Member(Json object, const char* name)
{
    size_t length = strlen(name);
    for (Json member = object && *object == '{' ? object + 1 : NULL; member; member = json_NextItem(member))
    {
        bool isIt = *member == '"' && strncmp(member + 1, name, length) == 0 && strncmp(member + 1 + length, "\":", 2) == 0;
        if (isIt) return member + 1 + length + 2;
    }
    return NULL;
}

Json json_FirstItem(Json array)
{
    return array && array[0] == '[' && array[1] != ']' ? array + 1 : NULL;
}

Json json_NextItem(Json item)
{
    const char* end = endOf(item);
    return *end == ',' ? end + 1 : NULL;
}

bool json_IsTrue(Json value)
{
    return value && *value == 't';
}

long long json_Number(Json value)
{
    return value ? strtoll(value, NULL, 10) : 0;
}

void json_Text(Json value, char* buffer, size_t size)
{
    size_t length = 0;
    const char* next = value && *value == '"' ? value + 1 : "";
    while (*next && *next != '"' && length + 1 < size)
    {
        unsigned code = (unsigned char)*next;
        // A process writes only this kind of escape.
        bool isEscape = strnlen(next, ESCAPE_LENGTH) == ESCAPE_LENGTH && sscanf(next, "\\u%4x", &code) == 1;
        next += isEscape ? ESCAPE_LENGTH : 1;
        buffer[length++] = code < ' ' ? ' ' : (char)code;
    }
    buffer[length] = '\0';
}

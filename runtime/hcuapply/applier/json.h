// Picks values out of a process's answer where they stand. It checks nothing, but never reads past the text's end.
#pragma once

#include <stdbool.h>
#include <stddef.h>

/// The first character of a value, in a text without white space. NULL for one that is absent, which all calls take.
typedef const char* Json;

Json json_Member(Json object, const char* name);
Json json_FirstItem(Json array);
Json json_NextItem(Json item);

#define JSON_FOR_EACH(item, array) for (Json item = json_FirstItem(array); item; item = json_NextItem(item))

bool json_IsTrue(Json value);
long long json_Number(Json value);

/// Cuts what does not fit.
void json_Text(Json value, char* buffer, size_t size);

#include "../basics/heap.h"
#include "path.h"

#include <stdarg.h>

static bool startsWith(const char* text, const char* start) {
    return *start && strncmp(text, start, strlen(start)) == 0;
}

static const char* skipSeparators(const char* path, const char* separator) {
    while (startsWith(path, separator)) path += strlen(separator);
    return path;
}

/// The length of the path without the separators at its end.
static size_t trimmedLength(const char* path, const char* separator) {
    size_t length = strlen(path);
    size_t step = strlen(separator);
    while (length >= step && startsWith(path + length - step, separator)) length -= step;
    return length;
}

char* path_FolderOf(const char* path) {
    return heap_Format("%.*s.", (int)(le_path_GetBasenamePtr(path, "/") - path), path);
}

le_result_t le_path_GetDir(const char* path, const char* separator, char* folder, size_t size) {
    size_t length = (size_t)(le_path_GetBasenamePtr(path, separator) - path);
    le_utf8_Copy(folder, path, length < size ? length + 1 : size, NULL);
    return length < size ? LE_OK : LE_OVERFLOW;
}

/// Leaves at most one separator at the end, and says whether there is one.
static bool tidyEnd(char* path, const char* separator) {
    size_t length = trimmedLength(path, separator);
    if (path[length] == '\0') return false;
    path[length + strlen(separator)] = '\0';
    return true;
}

static le_result_t appendSegment(char* path, size_t size, const char* segment, const char* separator) {
    const char* name = skipSeparators(segment, separator);
    // An empty path takes a separator only from a segment that starts with one.
    bool wantsSeparator = *path ? *name != '\0' : name != segment;
    if (!tidyEnd(path, separator) && wantsSeparator) {
        if (strlen(path) + strlen(separator) >= size) return LE_OVERFLOW;
        le_utf8_Append(path, separator, size, NULL);
    }
    return le_utf8_Append(path, name, size, NULL);
}

le_result_t le_path_Concat(const char* separator, char* path, size_t size, ...) {
    le_result_t result = LE_OK;
    va_list segments;
    va_start(segments, size);
    for (const char* segment; result == LE_OK && (segment = va_arg(segments, const char*));) {
        result = appendSegment(path, size, segment, separator);
    }
    va_end(segments);
    tidyEnd(path, separator);
    return result;
}

bool le_path_IsSubpath(const char* parent, const char* child, const char* separator) {
    size_t length = trimmedLength(parent, separator);
    if (strncmp(parent, child, length) != 0 || !startsWith(child + length, separator)) return false;
    return *skipSeparators(child + length, separator) != '\0';
}

bool le_path_IsEquivalent(const char* a, const char* b, const char* separator) {
    size_t length = trimmedLength(a, separator);
    return *a && *b && length == trimmedLength(b, separator) && strncmp(a, b, length) == 0;
}

char* le_path_FindTrailing(const char* path, const char* ending) {
    if (!*ending || strlen(ending) > strlen(path)) return NULL;
    const char* start = path + strlen(path) - strlen(ending);
    return strcmp(start, ending) == 0 ? (char*)start : NULL;
}

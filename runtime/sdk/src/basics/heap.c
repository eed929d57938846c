#include "heap.h"

#include <stdarg.h>

void* heap_Alloc(size_t size) {
    void* memory = calloc(1, size);
    LE_FATAL_IF(!memory, "Out of memory.");
    return memory;
}

char* heap_Format(const char* format, ...) {
    char* text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    LE_FATAL_IF(length < 0, "Out of memory.");
    return text;
}

// Memory for the library's own use.

#ifndef MK_HEAP_H
#define MK_HEAP_H

#include "system.h"

/// Zeroed memory. Running out of it is fatal.
void* heap_Alloc(size_t size);
char* heap_Format(const char* format, ...) __attribute__((format(printf, 1, 2)));
#define NEW(type) ((type*)heap_Alloc(sizeof(type)))
#define COPY(text) heap_Format("%s", (text))

#endif

// What all parts of the library share. It is lighter than legato.h, which keeps their compile time down.

#ifndef MK_PRIVATE_H
#define MK_PRIVATE_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE 1
#endif
// A 32-bit program needs this to read the folders of a 64-bit host.
#undef _FILE_OFFSET_BITS
#define _FILE_OFFSET_BITS 64

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "le_modules.h"

/// Zeroed memory. Running out of it is fatal.
void* heap_Alloc(size_t size);
char* heap_Format(const char* format, ...) __attribute__((format(printf, 1, 2)));
#define NEW(type) ((type*)heap_Alloc(sizeof(type)))
#define COPY(text) heap_Format("%s", (text))

/// A zeroed object that le_mem counts. Its pool is created on first use.
void* counted_Alloc(le_mem_PoolRef_t* pool, const char* name, size_t size);

// One recursive lock guards all state that threads share. A thread cannot be cancelled while it holds it,
// and no code of the app's runs under it.
void lock_Take(void);
void lock_Drop(void);

/// Safe references to the library's own objects of one kind, so that a stale one is an error, not a crash.
typedef struct {
    const char* kind;
    le_ref_MapRef_t map;
} Handles;

void* handle_Create(Handles* handles, void* object);
void handle_Delete(Handles* handles, void* handle);
/// NULL if the handle is stale.
void* handle_Find(Handles* handles, void* handle);
/// Fatal if the handle is stale.
void* handle_Require(Handles* handles, void* handle);

/// Has the calling thread run `cleanUp` as it ends: after the app's destructors, and the newest first.
void thread_AtEnd(le_thread_Destructor_t cleanUp, void* context);

/// The folder that holds `path`, on the heap.
char* path_FolderOf(const char* path);

/// Logs whatever the level, for what a user must be told.
#define LOG_ALWAYS(level, ...) _le_log_Send((level), NULL, NULL, _LE_HERE, __VA_ARGS__)

#define BYTES_PER_DUMP_LINE 16

typedef struct {
    char digits[3 * BYTES_PER_DUMP_LINE + 1];
    char characters[BYTES_PER_DUMP_LINE + 1];
} DumpLine;

/// The first line of a hexadecimal dump.
DumpLine encodings_DumpLine(const void* data, size_t size);

// Lists of structs that have a member named `link`. These give NULL where there is no such item.
#define FIRST(list, type) _LE_ITEM(le_dls_Peek(list), type, link)
#define LAST(list, type) _LE_ITEM(le_dls_PeekTail(list), type, link)
#define NEXT(list, item, type) _LE_ITEM(le_dls_PeekNext((list), &(item)->link), type, link)
#define PREVIOUS(list, item, type) _LE_ITEM(le_dls_PeekPrev((list), &(item)->link), type, link)
#define POP(list, type) _LE_ITEM(le_dls_Pop(list), type, link)

#define EACH(type, item, list) for (type* item = FIRST(list, type); item; item = NEXT(list, item, type))
/// Takes the items off the list one by one.
#define DRAIN(type, item, list) for (type * item; (item = POP(list, type));)

#endif

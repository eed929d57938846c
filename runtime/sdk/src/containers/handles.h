// Safe references to the library's own objects, so that a stale one is an error, not a crash.

#ifndef MK_HANDLES_H
#define MK_HANDLES_H

#include "../basics/system.h"

/// Those of one kind of object.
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

#endif

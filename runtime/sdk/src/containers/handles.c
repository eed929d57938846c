#include "../basics/lock.h"
#include "handles.h"

void* handle_Create(Handles* handles, void* object) {
    lock_Take();
    if (!handles->map) handles->map = le_ref_CreateMap(handles->kind, 0);
    void* handle = le_ref_CreateRef(handles->map, object);
    lock_Drop();
    return handle;
}

void handle_Delete(Handles* handles, void* handle) {
    lock_Take();
    le_ref_DeleteRef(handles->map, handle);
    lock_Drop();
}

void* handle_Find(Handles* handles, void* handle) {
    lock_Take();
    void* object = handles->map ? le_ref_Lookup(handles->map, handle) : NULL;
    lock_Drop();
    return object;
}

void* handle_Require(Handles* handles, void* handle) {
    void* object = handle_Find(handles, handle);
    LE_FATAL_IF(!object, "There is no %s %p; perhaps it was deleted.", handles->kind, handle);
    return object;
}

// Adds and removes handlers for another component, over a connection of its own.
#include "legato.h"
#include "interfaces.h"

LE_SHARED remote_BeatHandlerRef_t adder_Add(int32_t step, remote_TickFunc_t handler) {
    return remote_AddBeatHandler(step, handler, NULL);
}

LE_SHARED void adder_Remove(remote_BeatHandlerRef_t listener) {
    remote_RemoveBeatHandler(listener);
}

COMPONENT_INIT {}

// Tracing of messages.

#ifndef MK_TRACE_H
#define MK_TRACE_H

#include "types.h"

/// Does nothing unless LE_IPC_TRACE is set.
void trace_Frame(const Session* session, const char* direction, const Frame* frame);

#endif

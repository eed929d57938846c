// Messages, and the frames that carry them.

#ifndef MK_MESSAGE_H
#define MK_MESSAGE_H

#include "types.h"

/// The message takes over the frame's descriptor.
Message* message_FromFrame(Session* session, const Frame* frame);
/// Sends the message's payload and descriptor, unless its session is closed. The caller keeps its reference.
void message_Transmit(Message* message, uint32_t type);

/// The destructor of each protocol's pool.
void message_Destroy(void* object);

#endif

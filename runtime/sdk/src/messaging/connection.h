// A session's socket, and what comes in on it.

#ifndef MK_CONNECTION_H
#define MK_CONNECTION_H

#include "types.h"

/// From now on the event loop hands the socket's frames to the session's role.
void connection_Start(Session* session, int socket);
void connection_End(Session* session);
/// The next message of an open session; or NULL, in which case the event loop will report the loss.
Message* connection_Await(Session* session);
/// Leaves a message for the event loop to deliver.
void connection_Defer(Message* message);

#endif

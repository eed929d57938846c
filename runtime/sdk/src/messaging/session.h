// What is the same at both ends of a session.

#ifndef MK_SESSION_H
#define MK_SESSION_H

#include "types.h"

Session* session_Create(const Role* role, const Interface* interface);
void session_RequireMine(const Session* session);
void session_Send(Session* session, Frame frame);

#endif

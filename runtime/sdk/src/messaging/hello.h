// The first frame of a session.

#ifndef MK_HELLO_H
#define MK_HELLO_H

#include "types.h"

void hello_Send(Session* session);
/// Opens the session if what was received is a hello that suits it. If not, the difference is logged.
bool hello_Accept(Session* session, le_result_t received, const Frame* frame);

#endif

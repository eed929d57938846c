#include "../containers/mem.h"
#include "channel.h"
#include "session.h"
#include "types.h"

#include <poll.h>

static le_mem_PoolRef_t sessions;

Session* session_Create(const Role* role, const Interface* interface) {
    Session* session = mem_AllocCounted(&sessions, "sessions", sizeof(Session));
    *session = (Session){.role = role, .interface = *interface, .thread = le_thread_GetCurrent()};
    return session;
}

void session_RequireMine(const Session* session) {
    LE_FATAL_IF(session->thread != le_thread_GetCurrent(), "This session of '%s' belongs to another thread.",
                session->interface.name);
}

void session_Send(Session* session, Frame frame) {
    channel_Send(session->channel, frame);
    if (!le_dls_IsEmpty(&session->channel->outbox)) le_fdMonitor_Enable(session->monitor, POLLOUT);
}

void le_msg_CloseSession(Session* session) {
    session_RequireMine(session);
    session->role->close(session);
}

void le_msg_SetSessionContextPtr(Session* session, void* context) {
    session->context = context;
}

void* le_msg_GetSessionContextPtr(Session* session) {
    return session->context;
}

Protocol* le_msg_GetSessionProtocol(Session* session) {
    return session->interface.protocol;
}

Interface* le_msg_GetSessionInterface(Session* session) {
    return &session->interface;
}

#include "message.h"
#include "relay.h"
#include "session.h"
#include "trace.h"
#include "types.h"

static bool isServer(const Session* session) {
    return session->role->transactionType == FRAME_REQUEST;
}

static void closeForUnansweredRequest(void* closing, void* unused) {
    LE_UNUSED(unused);
    Session* session = closing;
    LE_ERROR_IF(session->isOpen, "A request to '%s' was released without a response, so its session closes.",
                session->interface.name);
    le_msg_CloseSession(session);
    le_mem_Release(session);
}

void message_Destroy(void* object) {
    Message* message = object;
    if (message->receivedFd >= 0) close(message->receivedFd);
    if (message->fdToSend >= 0) close(message->fdToSend);
    Session* session = message->session;
    if (le_msg_NeedsResponse(message)) {
        // The client would wait for ever. Any thread may have dropped the last reference.
        le_event_QueueFunctionToThread(session->thread, closeForUnansweredRequest, session, NULL);
    } else {
        le_mem_Release(session);
    }
}

Message* le_msg_CreateMsg(Session* session) {
    le_mem_AddRef(session);
    Message* message = le_mem_ForceAlloc(session->interface.protocol->messages);
    memset(message, 0, le_mem_GetBlockSize(message));
    message->session = session;
    message->receivedFd = -1;
    message->fdToSend = -1;
    return message;
}

Message* message_FromFrame(Session* session, const Frame* frame) {
    Message* message = le_msg_CreateMsg(session);
    if (!isServer(session)) trace_Frame(session, "in", frame);
    message->transaction = frame->transaction;
    message->receivedFd = frame->fd;
    memcpy(message->payload, frame->body, frame->length);
    return message;
}

void le_msg_AddRef(Message* message) {
    le_mem_AddRef(message);
}

void le_msg_ReleaseMsg(Message* message) {
    le_mem_Release(message);
}

void* le_msg_GetPayloadPtr(Message* message) {
    return message->payload;
}

size_t le_msg_GetMaxPayloadSize(Message* message) {
    return message->session->interface.protocol->payloadSize;
}

Session* le_msg_GetSession(Message* message) {
    return message->session;
}

bool le_msg_NeedsResponse(Message* message) {
    return message->transaction != 0 && isServer(message->session);
}

void le_msg_SetFd(Message* message, int fd) {
    LE_FATAL_IF(message->fdToSend >= 0, "A message can carry only one descriptor.");
    message->fdToSend = fd;
}

int le_msg_GetFd(Message* message) {
    int fd = message->receivedFd;
    message->receivedFd = -1;
    return fd;
}

/// Most messages fill little of their buffer, and the receiver's starts as zeros anyway.
static uint32_t usedLength(Message* message) {
    static const char zeros[64];
    size_t length = le_msg_GetMaxPayloadSize(message);
    while (length >= sizeof zeros &&
           memcmp(message->payload + length - sizeof zeros, zeros, sizeof zeros) == 0) {
        length -= sizeof zeros;
    }
    return (uint32_t)length;
}

void message_Transmit(Message* message, uint32_t type) {
    Session* session = message->session;
    if (!session->isOpen) return;
    Frame frame = {
        .type = type,
        .transaction = type == FRAME_MESSAGE ? 0 : message->transaction,
        .fd = message->fdToSend,
        .length = usedLength(message),
        .body = message->payload,
    };
    message->fdToSend = -1;
    if (frame.fd >= 0 && session->peerTakesNoDescriptors && !isServer(session)) {
        frame.ticket = relay_Start(session->interface.name, frame.fd);
        frame.fd = -1;
    }
    if (!isServer(session)) trace_Frame(session, "out", &frame);
    session_Send(session, frame);
}

void le_msg_Send(Message* message) {
    session_RequireMine(message->session);
    message_Transmit(message, FRAME_MESSAGE);
    le_msg_ReleaseMsg(message);
}

void le_msg_Respond(Message* request) {
    LE_FATAL_IF(!le_msg_NeedsResponse(request), "This message on '%s' takes no response.",
                request->session->interface.name);
    session_RequireMine(request->session);
    message_Transmit(request, FRAME_RESPONSE);
    request->transaction = 0;
    le_msg_ReleaseMsg(request);
}

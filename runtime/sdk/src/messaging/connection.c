// Carries frames from a session's socket to the event loop.

#include "../containers/list.h"
#include "channel.h"
#include "connection.h"
#include "message.h"
#include "rendezvous.h"
#include "types.h"

#include <poll.h>
#include <sys/socket.h>

/// A server that cannot pass descriptors offers a ticket instead, for a connection that stands for one.
static bool mayOfferTickets(const Session* session) {
    return session->peerTakesNoDescriptors && session->role->transactionType == FRAME_RESPONSE;
}

/// -1 on failure.
static int redeemTicket(const Session* session, uint32_t ticket) {
    int socket;
    if (rendezvous_Connect(session->interface.name, &socket) != LE_OK) return -1;
    Channel* channel = channel_Open(socket, 0);
    channel_Send(channel, (Frame){.type = FRAME_STREAM, .ticket = ticket, .fd = -1});
    int fd = dup(socket);
    channel_Close(channel);
    return fd;
}

static bool isInPlace(const Session* session, const Frame* frame) {
    bool isTransaction = frame->type == session->role->transactionType && frame->transaction != 0;
    bool isPlain = frame->type == FRAME_MESSAGE && frame->transaction == 0;
    return (isTransaction || isPlain) && (frame->ticket == 0 || mayOfferTickets(session)) &&
           frame->length <= session->interface.protocol->payloadSize;
}

/// What to make of an attempt to receive on an open session: a message, or NULL if the session is lost.
static Message* toMessage(Session* session, le_result_t result, const Frame* frame) {
    if (result == LE_OK && isInPlace(session, frame)) {
        Message* message = message_FromFrame(session, frame);
        if (frame->ticket != 0) message->receivedFd = redeemTicket(session, frame->ticket);
        return message;
    }
    if (result == LE_OK && frame->fd >= 0) close(frame->fd);
    LE_ERROR_IF(result != LE_CLOSED, "The peer of '%s' sent a malformed message.", session->interface.name);
    return NULL;
}

static void receive(Session* session) {
    Frame frame;
    le_result_t result = session->isLost ? LE_CLOSED : channel_Receive(session->channel, &frame);
    if (result == LE_WOULD_BLOCK) return;
    if (!session->isOpen) {
        session->role->onGreeting(session, result, &frame);
        return;
    }
    Message* message = toMessage(session, result, &frame);
    if (message) {
        session->role->onMessage(message);
    } else {
        session->role->onLoss(session);
    }
}

static void onSocketReady(int socket, short events) {
    LE_UNUSED(socket);
    Session* session = le_fdMonitor_GetContextPtr();
    if ((events & POLLOUT) && channel_Flush(session->channel))
        le_fdMonitor_Disable(session->monitor, POLLOUT);
    if (!le_dls_IsEmpty(&session->inbox)) return;

    // A handler may delete the session.
    le_mem_AddRef(session);
    receive(session);
    le_mem_Release(session);
}

void connection_Start(Session* session, int socket) {
    size_t payloadSize = session->interface.protocol->payloadSize;
    session->channel = channel_Open(socket, payloadSize > MAX_HELLO_SIZE ? payloadSize : MAX_HELLO_SIZE);
    session->monitor = le_fdMonitor_Create(session->interface.name, socket, onSocketReady, POLLIN);
    le_fdMonitor_SetContextPtr(session->monitor, session);
}

void connection_End(Session* session) {
    if (!session->channel) return;
    le_fdMonitor_Delete(session->monitor);
    channel_Close(session->channel);
    session->channel = NULL;
    session->isOpen = false;
    session->isLost = false;
    DRAIN(Message, message, &session->inbox) le_msg_ReleaseMsg(message);
}

Message* connection_Await(Session* session) {
    if (session->isLost) return NULL;
    Frame frame;
    Message* message = toMessage(session, channel_Await(session->channel, &frame, -1), &frame);
    if (!message) {
        session->isLost = true;
        // This wakes the monitor even if the peer is still there.
        shutdown(session->channel->socket, SHUT_RDWR);
    }
    return message;
}

static void deliverDeferred(void* waiting, void* unused) {
    LE_UNUSED(unused);
    Session* session = waiting;
    Message* message = POP(&session->inbox, Message);
    if (message) session->role->onMessage(message);
    le_mem_Release(session);
}

void connection_Defer(Message* message) {
    Session* session = message->session;
    le_dls_Queue(&session->inbox, &message->link);
    le_mem_AddRef(session);
    le_event_QueueFunction(deliverDeferred, session, NULL);
}

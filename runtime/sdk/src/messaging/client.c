// The client's end of a session: opening it, requests, and losing the server.

#include "../basics/log.h"
#include "../containers/list.h"
#include "channel.h"
#include "connection.h"
#include "hello.h"
#include "message.h"
#include "protocol.h"
#include "rendezvous.h"
#include "service.h"
#include "session.h"
#include "types.h"

#include <poll.h>

// Nothing tells a client that its server has come, so it looks again: soon at first, then at this pace.
#define MAX_RETRY_MS 50
// A server answers from its event loop. One that has not by now probably waits for a server of its own.
#define SLOW_ANSWER_MS 2000

static const Role clientRole;

static void requireClient(const Session* session) {
    LE_FATAL_IF(session->role != &clientRole, "Only the client of '%s' may do this.",
                session->interface.name);
    session_RequireMine(session);
}

static Session* createSession(const Interface* interface, Service* localService) {
    Session* session = session_Create(&clientRole, interface);
    session->service = localService;
    return session;
}

Session* le_msg_CreateSession(Protocol* protocol, const char* name) {
    Interface interface;
    interface_Init(&interface, protocol, name);
    return createSession(&interface, NULL);
}

Session* le_msg_CreateLocalSession(le_msg_LocalService_t* local) {
    LE_FATAL_IF(!local->service, "Call le_msg_InitLocalService before creating a session of that service.");
    return createSession(service_GetInterface(local->service), local->service);
}

void le_msg_DeleteSession(Session* session) {
    requireClient(session);
    le_msg_CloseSession(session);
    le_mem_Release(session);
}

void le_msg_SetSessionRecvHandler(Session* session, le_msg_ReceiveHandler_t handler, void* context) {
    session->client.onReceive = handler;
    session->client.receiveContext = context;
}

void le_msg_SetSessionCloseHandler(Session* session, le_msg_SessionEventHandler_t handler, void* context) {
    session->client.onClose = (SessionCallback){handler, context};
}

void le_msg_GetSessionCloseHandler(Session* session, le_msg_SessionEventHandler_t* handler, void** context) {
    if (handler) *handler = session->client.onClose.run;
    if (context) *context = session->client.onClose.context;
}

/// Connects, and sends the hello.
static le_result_t dial(Session* session) {
    int socket;
    le_result_t result = session->service ? service_ConnectLocally(session->service, &socket)
                                          : rendezvous_Connect(session->interface.name, &socket);
    LE_ERROR_IF(result == LE_COMM_ERROR, "Cannot connect '%s': %m.", session->interface.name);
    if (result != LE_OK) return result;
    connection_Start(session, socket);
    hello_Send(session);
    return LE_OK;
}

/// Takes the server's answer to the hello. A server that hung up instead is just not there yet.
static le_result_t takeAnswer(Session* session, le_result_t received, const Frame* frame) {
    if (received == LE_CLOSED) {
        connection_End(session);
        return LE_UNAVAILABLE;
    }
    LE_FATAL_IF(!hello_Accept(session, received, frame), "'%s' cannot use its server.",
                session->interface.name);
    return LE_OK;
}

/// Says what the client waits for, if that is news, and gives the time until the next attempt.
static uint32_t prepareRetry(Session* session, le_result_t reason) {
    ClientState* client = &session->client;
    LE_FATAL_IF(reason == LE_COMM_ERROR, "'%s' cannot reach its server.", session->interface.name);
    if (reason != client->waitReason) {
        bool isUnbound = reason == LE_NOT_PERMITTED;
        LOG_ALWAYS(isUnbound ? LE_LOG_WARN : LE_LOG_INFO, "Waiting for %s of '%s'.",
                   isUnbound ? "a binding" : "the server", session->interface.name);
    }
    client->waitReason = reason;
    client->retryMs = client->retryMs < MAX_RETRY_MS / 2 ? 2 * client->retryMs + 1 : MAX_RETRY_MS;
    return client->retryMs;
}

static void beginOpening(Session* session) {
    requireClient(session);
    LE_FATAL_IF(session->channel || session->client.retryTimer, "This session of '%s' is open already.",
                session->interface.name);
    session->client.waitReason = LE_OK;
    session->client.retryMs = 0;
}

static le_result_t openAndWait(Session* session) {
    le_result_t result = dial(session);
    if (result != LE_OK) return result;
    Frame answer;
    result = channel_Await(session->channel, &answer, SLOW_ANSWER_MS);
    if (result == LE_WOULD_BLOCK) {
        LOG_ALWAYS(LE_LOG_INFO, "The server of '%s' is up, but is not running its event loop.",
                   session->interface.name);
        result = channel_Await(session->channel, &answer, -1);
    }
    return takeAnswer(session, result, &answer);
}

le_result_t le_msg_TryOpenSessionSync(Session* session) {
    beginOpening(session);
    return openAndWait(session);
}

void le_msg_OpenSessionSync(Session* session) {
    beginOpening(session);
    for (le_result_t result; (result = openAndWait(session)) != LE_OK;) {
        poll(NULL, 0, (int)prepareRetry(session, result));
    }
}

static void stopRetrying(Session* session) {
    if (session->client.retryTimer) le_timer_Delete(session->client.retryTimer);
    session->client.retryTimer = NULL;
}

static void onRetryDue(le_timer_Ref_t timer);

static void retryUnless(le_result_t result, Session* session) {
    if (result == LE_OK) return;
    le_timer_Ref_t timer = session->client.retryTimer = le_timer_Create(session->interface.name);
    le_timer_SetMsInterval(timer, prepareRetry(session, result));
    le_timer_SetContextPtr(timer, session);
    le_timer_SetHandler(timer, onRetryDue);
    le_timer_Start(timer);
}

static void onRetryDue(le_timer_Ref_t timer) {
    Session* session = le_timer_GetContextPtr(timer);
    stopRetrying(session);
    retryUnless(dial(session), session);
}

void le_msg_OpenSession(Session* session, le_msg_SessionEventHandler_t onOpen, void* context) {
    beginOpening(session);
    session->client.onOpen = (SessionCallback){onOpen, context};
    retryUnless(dial(session), session);
}

static void onGreeting(Session* session, le_result_t received, const Frame* frame) {
    le_result_t result = takeAnswer(session, received, frame);
    retryUnless(result, session);
    SessionCallback onOpen = session->client.onOpen;
    if (result == LE_OK && onOpen.run) onOpen.run(session, onOpen.context);
}

static void sendRequest(Message* request) {
    ClientState* client = &request->session->client;
    requireClient(request->session);
    client->lastTransaction = client->lastTransaction % UINT32_MAX + 1;
    request->transaction = client->lastTransaction;
    message_Transmit(request, FRAME_REQUEST);
}

static void complete(void* finished, void* response) {
    Message* request = finished;
    le_msg_ResponseCallback_t callback = request->onResponse;
    void* context = request->responseContext;
    le_msg_ReleaseMsg(request);
    if (callback) {
        callback(response, context);
    } else if (response) {
        le_msg_ReleaseMsg(response);
    }
}

void le_msg_RequestResponse(Message* request, le_msg_ResponseCallback_t callback, void* context) {
    request->onResponse = callback;
    request->responseContext = context;
    sendRequest(request);
    if (request->session->isOpen) {
        le_dls_Queue(&request->session->client.pending, &request->link);
    } else {
        le_event_QueueFunction(complete, request, NULL);
    }
}

Message* le_msg_RequestSyncResponse(Message* request) {
    Session* session = request->session;
    sendRequest(request);
    Message* received = NULL;
    while (session->isOpen && (received = connection_Await(session))) {
        if (received->transaction == request->transaction) break;
        connection_Defer(received);
    }
    le_msg_ReleaseMsg(request);
    return received;
}

static void onMessage(Message* message) {
    ClientState* client = &message->session->client;
    if (message->transaction == 0 && client->onReceive) {
        client->onReceive(message, client->receiveContext);
        return;
    }
    EACH(Message, request, &client->pending) {
        if (request->transaction != message->transaction) continue;
        le_dls_Remove(&client->pending, &request->link);
        complete(request, message);
        return;
    }
    LE_WARN("'%s' drops a message that nothing is waiting for.", message->session->interface.name);
    le_msg_ReleaseMsg(message);
}

static void closeClient(Session* session) {
    stopRetrying(session);
    connection_End(session);
    // A callback may delete the session, or open it again and make new requests.
    le_dls_List_t unanswered = session->client.pending;
    session->client.pending = LE_DLS_LIST_INIT;
    DRAIN(Message, request, &unanswered) complete(request, NULL);
}

static void onLoss(Session* session) {
    closeClient(session);
    SessionCallback onClose = session->client.onClose;
    LE_FATAL_IF(!onClose.run, "The server of '%s' closed the session.", session->interface.name);
    onClose.run(session, onClose.context);
}

static const Role clientRole = {
    .transactionType = FRAME_RESPONSE,
    .onGreeting = onGreeting,
    .onMessage = onMessage,
    .onLoss = onLoss,
    .close = closeClient,
};

// Services, and the server's end of their sessions.

#include "../basics/heap.h"
#include "../basics/lock.h"
#include "../containers/handles.h"
#include "../containers/list.h"
#include "../containers/mem.h"
#include "connection.h"
#include "hello.h"
#include "protocol.h"
#include "rendezvous.h"
#include "service.h"
#include "session.h"
#include "types.h"

#include <poll.h>
#include <sys/socket.h>

#define ACCEPT_RETRY_MS 100

typedef struct {
    le_dls_Link_t link;
    le_msg_SessionEventHandlerRef_t handle;
    le_dls_List_t* list;
    SessionCallback callback;
} Handler;

/// Counted by le_mem, since it may be deleted while a local client is on its way.
struct le_msg_Service {
    Interface interface;
    void* context;
    le_msg_ReceiveHandler_t onReceive;
    void* receiveContext;
    le_dls_List_t openHandlers;
    le_dls_List_t closeHandlers;
    le_dls_List_t sessions;

    bool isLocal;
    /// The thread that advertised it, or NULL while it is hidden. Guarded by the lock, for local clients.
    le_thread_Ref_t thread;
    le_fdMonitor_Ref_t listener;
    le_timer_Ref_t acceptRetry;
};

static le_mem_PoolRef_t services;
static Handles handlers = {.kind = "service handler"};
static __thread Message* messageInHand;

static void callHandlers(le_dls_List_t* list, Session* session) {
    // Handlers may add and remove handlers, so the calls are settled first.
    size_t count = 0;
    le_msg_SessionEventHandlerRef_t handles[le_dls_NumLinks(list) + 1];
    EACH(Handler, handler, list) handles[count++] = handler->handle;
    for (size_t i = 0; i < count; i++) {
        Handler* handler = handle_Find(&handlers, handles[i]);
        if (handler) handler->callback.run(session, handler->callback.context);
    }
}

static void closeSession(Session* session) {
    if (!session->channel) return;
    Service* service = session->service;
    bool wasOpen = session->isOpen;
    connection_End(session);
    le_dls_Remove(&service->sessions, &session->link);
    if (wasOpen) callHandlers(&service->closeHandlers, session);
    le_mem_Release(session);
}

static void onClientGreeting(Session* session, le_result_t received, const Frame* frame) {
    // A client that does not suit gets an answer too, so that it can say what differs.
    if (received != LE_CLOSED) hello_Send(session);
    if (received != LE_CLOSED && hello_Accept(session, received, frame)) {
        callHandlers(&session->service->openHandlers, session);
    } else {
        closeSession(session);
    }
}

static void onClientMessage(Message* message) {
    Service* service = message->session->service;
    if (service->onReceive) {
        // LE_KILL_CLIENT must find the message even after the handler has responded.
        le_msg_AddRef(message);
        messageInHand = message;
        service->onReceive(message, service->receiveContext);
        messageInHand = NULL;
    } else {
        LE_WARN("'%s' has no receive handler, and drops a message.", service->interface.name);
    }
    le_msg_ReleaseMsg(message);
}

static const Role serverRole = {
    .transactionType = FRAME_REQUEST,
    .onGreeting = onClientGreeting,
    .onMessage = onClientMessage,
    .onLoss = closeSession,
    .close = closeSession,
};

static void addSession(Service* service, int socket) {
    Session* session = session_Create(&serverRole, &service->interface);
    session->service = service;
    le_dls_Queue(&service->sessions, &session->link);
    connection_Start(session, socket);
}

static void resumeAccepting(le_timer_Ref_t timer) {
    Service* service = le_timer_GetContextPtr(timer);
    le_fdMonitor_Enable(service->listener, POLLIN);
}

static void acceptClient(int listener, short events) {
    LE_UNUSED(events);
    Service* service = le_fdMonitor_GetContextPtr();
    int socket = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
    if (socket >= 0) {
        addSession(service, socket);
    } else if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED) {
        // Out of descriptors, most likely. The client stays in the queue, which would keep the loop spinning.
        LE_ERROR("'%s' cannot accept a client now: %m.", service->interface.name);
        le_fdMonitor_Disable(service->listener, POLLIN);
        le_timer_Restart(service->acceptRetry);
    }
}

static void acceptLocalClient(void* called, void* socket) {
    Service* service = called;
    if (service->thread == le_thread_GetCurrent()) {
        addSession(service, (int)(intptr_t)socket);
    } else {
        close((int)(intptr_t)socket);
    }
    le_mem_Release(service);
}

le_result_t service_ConnectLocally(Service* service, int* socket) {
    int pair[2];
    le_result_t result = LE_OK;
    lock_Take();
    if (!service->thread) {
        result = LE_UNAVAILABLE;
    } else if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) != 0) {
        result = LE_COMM_ERROR;
    } else {
        *socket = pair[0];
        le_mem_AddRef(service);
        le_event_QueueFunctionToThread(service->thread, acceptLocalClient, service, (void*)(intptr_t)pair[1]);
    }
    lock_Drop();
    return result;
}

const Interface* service_GetInterface(const Service* service) {
    return &service->interface;
}

Service* le_msg_CreateService(Protocol* protocol, const char* name) {
    Service* service = mem_AllocCounted(&services, "services", sizeof(Service));
    interface_Init(&service->interface, protocol, name);
    return service;
}

Service* le_msg_InitLocalService(le_msg_LocalService_t* local, const char* name, le_mem_PoolRef_t pool) {
    local->service = le_msg_CreateService(le_msg_GetProtocolRef("local", le_mem_GetObjectSize(pool)), name);
    local->service->isLocal = true;
    return local->service;
}

static void setThread(Service* service, le_thread_Ref_t thread) {
    lock_Take();
    service->thread = thread;
    lock_Drop();
}

void le_msg_AdvertiseService(Service* service) {
    const char* name = service->interface.name;
    LE_FATAL_IF(service->thread, "Service '%s' is advertised already.", name);
    setThread(service, le_thread_GetCurrent());
    if (service->isLocal) return;

    service->listener = le_fdMonitor_Create(name, rendezvous_Listen(name), acceptClient, POLLIN);
    le_fdMonitor_SetContextPtr(service->listener, service);
    service->acceptRetry = le_timer_Create(name);
    le_timer_SetMsInterval(service->acceptRetry, ACCEPT_RETRY_MS);
    le_timer_SetContextPtr(service->acceptRetry, service);
    le_timer_SetHandler(service->acceptRetry, resumeAccepting);
    // Starting a thread's first timer takes a descriptor, and there is none to be had when this one is
    // needed.
    le_timer_Start(service->acceptRetry);
    le_timer_Stop(service->acceptRetry);
}

void le_msg_HideService(Service* service) {
    if (!service->thread) return;
    setThread(service, NULL);
    if (service->isLocal) return;

    rendezvous_Withdraw(service->interface.name);
    int socket = le_fdMonitor_GetFd(service->listener);
    le_fdMonitor_Delete(service->listener);
    close(socket);
    le_timer_Delete(service->acceptRetry);
}

static void removeAll(le_dls_List_t* list) {
    while (!le_dls_IsEmpty(list)) le_msg_RemoveServiceHandler(FIRST(list, Handler)->handle);
}

void le_msg_DeleteService(Service* service) {
    le_msg_HideService(service);
    while (!le_dls_IsEmpty(&service->sessions)) le_msg_CloseSession(FIRST(&service->sessions, Session));
    removeAll(&service->openHandlers);
    removeAll(&service->closeHandlers);
    le_mem_Release(service);
}

void le_msg_SetServiceRecvHandler(Service* service, le_msg_ReceiveHandler_t handler, void* context) {
    service->onReceive = handler;
    service->receiveContext = context;
}

void le_msg_SetServiceContextPtr(Service* service, void* context) {
    service->context = context;
}

void* le_msg_GetServiceContextPtr(Service* service) {
    return service->context;
}

static le_msg_SessionEventHandlerRef_t addHandler(le_dls_List_t* list, SessionCallback callback) {
    LE_ASSERT(callback.run);
    Handler* handler = NEW(Handler);
    *handler = (Handler){.list = list, .callback = callback, .handle = handle_Create(&handlers, handler)};
    le_dls_Queue(list, &handler->link);
    return handler->handle;
}

le_msg_SessionEventHandlerRef_t le_msg_AddServiceOpenHandler(Service* service,
                                                             le_msg_SessionEventHandler_t run,
                                                             void* context) {
    return addHandler(&service->openHandlers, (SessionCallback){run, context});
}

le_msg_SessionEventHandlerRef_t le_msg_AddServiceCloseHandler(Service* service,
                                                              le_msg_SessionEventHandler_t run,
                                                              void* context) {
    return addHandler(&service->closeHandlers, (SessionCallback){run, context});
}

void le_msg_RemoveServiceHandler(le_msg_SessionEventHandlerRef_t handle) {
    Handler* handler = handle_Require(&handlers, handle);
    handle_Delete(&handlers, handle);
    le_dls_Remove(handler->list, &handler->link);
    free(handler);
}

le_result_t le_msg_GetClientUserCreds(Session* session, uid_t* user, pid_t* process) {
    LE_FATAL_IF(session->role != &serverRole, "Only the server of '%s' may do this.",
                session->interface.name);
    struct ucred peer;
    socklen_t size = sizeof peer;
    if (!session->channel ||
        getsockopt(session->channel->socket, SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0) {
        return LE_CLOSED;
    }
    if (user) *user = peer.uid;
    if (process) *process = peer.pid;
    return LE_OK;
}

le_result_t le_msg_GetClientUserId(Session* session, uid_t* user) {
    return le_msg_GetClientUserCreds(session, user, NULL);
}

le_result_t le_msg_GetClientProcessId(Session* session, pid_t* process) {
    return le_msg_GetClientUserCreds(session, NULL, process);
}

Message* le_msg_GetServiceRxMsg(void) {
    return messageInHand;
}

void _le_msg_KillClient(void) {
    if (!messageInHand) _le_log_ExitFatal();
    le_msg_CloseSession(messageInHand->session);
}

// Messages between clients and servers. Code generated from .api files is built on this.

#ifndef MK_LE_MESSAGING_H
#define MK_LE_MESSAGING_H

typedef struct le_msg_Protocol* le_msg_ProtocolRef_t;
typedef struct le_msg_Message* le_msg_MessageRef_t;
typedef struct le_msg_Session* le_msg_SessionRef_t;
typedef struct le_msg_Service* le_msg_ServiceRef_t;
typedef struct le_msg_Interface* le_msg_InterfaceRef_t;
typedef struct le_msg_SessionEventHandler* le_msg_SessionEventHandlerRef_t;

typedef void (*le_msg_SessionEventHandler_t)(le_msg_SessionRef_t session, void* context);
/// The handler owns the message, and must release it or respond to it.
typedef void (*le_msg_ReceiveHandler_t)(le_msg_MessageRef_t message, void* context);
/// The response is NULL if the session closed first.
typedef void (*le_msg_ResponseCallback_t)(le_msg_MessageRef_t response, void* context);

// Protocols. A client reaches a server only if both id and size are equal.

le_msg_ProtocolRef_t le_msg_GetProtocolRef(const char* id, size_t payloadSize);
const char* le_msg_GetProtocolIdStr(le_msg_ProtocolRef_t protocol);
size_t le_msg_GetProtocolMaxMsgSize(le_msg_ProtocolRef_t protocol);
const char* le_msg_GetInterfaceName(le_msg_InterfaceRef_t interface);
le_msg_ProtocolRef_t le_msg_GetInterfaceProtocol(le_msg_InterfaceRef_t interface);

// Messages. Only the session's thread may send, and sending gives up the reference.

/// The payload starts as zeros.
le_msg_MessageRef_t le_msg_CreateMsg(le_msg_SessionRef_t session);
void le_msg_AddRef(le_msg_MessageRef_t message);
/// Dropping a request without a response closes its session.
void le_msg_ReleaseMsg(le_msg_MessageRef_t message);
void* le_msg_GetPayloadPtr(le_msg_MessageRef_t message);
size_t le_msg_GetMaxPayloadSize(le_msg_MessageRef_t message);
le_msg_SessionRef_t le_msg_GetSession(le_msg_MessageRef_t message);
bool le_msg_NeedsResponse(le_msg_MessageRef_t message);
/// The message takes over the descriptor, and closes it once sent.
void le_msg_SetFd(le_msg_MessageRef_t message, int fd);
/// Hands over the descriptor that came with the message, once; otherwise -1.
int le_msg_GetFd(le_msg_MessageRef_t message);

void le_msg_Send(le_msg_MessageRef_t message);
void le_msg_RequestResponse(le_msg_MessageRef_t request, le_msg_ResponseCallback_t callback, void* context);
/// NULL if the server goes away first.
le_msg_MessageRef_t le_msg_RequestSyncResponse(le_msg_MessageRef_t request);
/// Sends the request back, with whatever its payload holds now.
void le_msg_Respond(le_msg_MessageRef_t request);

// Sessions, on either side.

void le_msg_CloseSession(le_msg_SessionRef_t session);
#define le_msg_CloseSessionLocked le_msg_CloseSession
void le_msg_SetSessionContextPtr(le_msg_SessionRef_t session, void* context);
void* le_msg_GetSessionContextPtr(le_msg_SessionRef_t session);
le_msg_ProtocolRef_t le_msg_GetSessionProtocol(le_msg_SessionRef_t session);
le_msg_InterfaceRef_t le_msg_GetSessionInterface(le_msg_SessionRef_t session);

// Clients.

le_msg_SessionRef_t le_msg_CreateSession(le_msg_ProtocolRef_t protocol, const char* name);
void le_msg_DeleteSession(le_msg_SessionRef_t session);
void le_msg_SetSessionRecvHandler(le_msg_SessionRef_t session, le_msg_ReceiveHandler_t handler,
                                  void* context);
/// Without this handler, losing the server is fatal.
void le_msg_SetSessionCloseHandler(le_msg_SessionRef_t session, le_msg_SessionEventHandler_t handler,
                                   void* context);
void le_msg_GetSessionCloseHandler(le_msg_SessionRef_t session, le_msg_SessionEventHandler_t* handler,
                                   void** context);

// The first two wait for a binding and a server as long as it takes.
void le_msg_OpenSession(le_msg_SessionRef_t session, le_msg_SessionEventHandler_t onOpen, void* context);
void le_msg_OpenSessionSync(le_msg_SessionRef_t session);
/// LE_NOT_PERMITTED without a binding, LE_UNAVAILABLE without a server, LE_COMM_ERROR for other failures.
le_result_t le_msg_TryOpenSessionSync(le_msg_SessionRef_t session);

// Servers. Handlers run in the thread that advertised the service.

le_msg_ServiceRef_t le_msg_CreateService(le_msg_ProtocolRef_t protocol, const char* name);
void le_msg_DeleteService(le_msg_ServiceRef_t service);
void le_msg_AdvertiseService(le_msg_ServiceRef_t service);
/// Open sessions carry on.
void le_msg_HideService(le_msg_ServiceRef_t service);
void le_msg_SetServiceRecvHandler(le_msg_ServiceRef_t service, le_msg_ReceiveHandler_t handler,
                                  void* context);
void le_msg_SetServiceContextPtr(le_msg_ServiceRef_t service, void* context);
void* le_msg_GetServiceContextPtr(le_msg_ServiceRef_t service);

le_msg_SessionEventHandlerRef_t le_msg_AddServiceOpenHandler(le_msg_ServiceRef_t service,
                                                             le_msg_SessionEventHandler_t run, void* context);
le_msg_SessionEventHandlerRef_t le_msg_AddServiceCloseHandler(le_msg_ServiceRef_t service,
                                                              le_msg_SessionEventHandler_t run,
                                                              void* context);
void le_msg_RemoveServiceHandler(le_msg_SessionEventHandlerRef_t handler);

// LE_CLOSED once the session has closed.
le_result_t le_msg_GetClientUserCreds(le_msg_SessionRef_t session, uid_t* user, pid_t* process);
le_result_t le_msg_GetClientUserId(le_msg_SessionRef_t session, uid_t* user);
le_result_t le_msg_GetClientProcessId(le_msg_SessionRef_t session, pid_t* process);

/// The message that a service's handler is working on in this thread, or NULL.
le_msg_MessageRef_t le_msg_GetServiceRxMsg(void);

void _le_msg_KillClient(void);

/// Logs, and closes the session of the client being served. Fatal if there is none.
#define LE_KILL_CLIENT(...)    \
    {                          \
        LE_EMERG(__VA_ARGS__); \
        _le_msg_KillClient();  \
    }

// Local services, which only threads of the same process can reach, and which need no binding.

typedef struct {
    le_msg_ServiceRef_t service;
} le_msg_LocalService_t;

#define LE_MSG_LOCAL_HEADER_SIZE 0

/// Payloads are as large as the pool's objects.
le_msg_ServiceRef_t le_msg_InitLocalService(le_msg_LocalService_t* local, const char* name,
                                            le_mem_PoolRef_t pool);
le_msg_SessionRef_t le_msg_CreateLocalSession(le_msg_LocalService_t* local);

#endif

// What the parts of le_msg share.

#ifndef MK_MSG_H
#define MK_MSG_H

#include "channel.h"

#define MAX_PROTOCOL_ID_LENGTH 127

typedef struct le_msg_Protocol {
    le_dls_Link_t link;
    char* id;
    size_t payloadSize;
    le_mem_PoolRef_t messages;
} Protocol;

typedef struct le_msg_Interface {
    Protocol* protocol;
    char name[128];
} Interface;

typedef struct le_msg_Session Session;
typedef struct le_msg_Service Service;

/// Counted by le_mem. It holds a reference to its session, which may have closed since.
typedef struct le_msg_Message {
    le_dls_Link_t link;
    Session* session;
    /// Not 0 while a response is owed or awaited.
    uint32_t transaction;
    int receivedFd;
    int fdToSend;
    le_msg_ResponseCallback_t onResponse;
    void* responseContext;
    char payload[] __attribute__((aligned(8)));
} Message;

/// What differs between the two ends of a session.
typedef struct {
    /// The one type of frame that this end takes besides plain messages.
    uint32_t transactionType;
    /// Gets what channel_Receive made of the first frame.
    void (*onGreeting)(Session* session, le_result_t received, const Frame* frame);
    void (*onMessage)(Message* message);
    /// The peer has gone, or broken the rules.
    void (*onLoss)(Session* session);
    void (*close)(Session* session);
} Role;

typedef struct {
    le_msg_SessionEventHandler_t run;
    void* context;
} SessionCallback;

typedef struct {
    le_msg_ReceiveHandler_t onReceive;
    void* receiveContext;
    SessionCallback onOpen;
    SessionCallback onClose;
    /// The reason last logged for not being open yet.
    le_result_t waitReason;
    uint32_t retryMs;
    le_timer_Ref_t retryTimer;
    uint32_t lastTransaction;
    /// Requests whose responses go to a callback.
    le_dls_List_t pending;
} ClientState;

/// Counted by le_mem. All but its count is for its own thread alone.
struct le_msg_Session {
    /// In its service's list.
    le_dls_Link_t link;
    const Role* role;
    Interface interface;
    le_thread_Ref_t thread;
    void* context;

    /// NULL without a connection.
    Channel* channel;
    le_fdMonitor_Ref_t monitor;
    /// The hellos have been exchanged.
    bool isOpen;
    /// A blocking request found the peer gone or faulty, and the event loop has yet to report it.
    bool isLost;
    bool peerTakesNoDescriptors;
    /// What came while a blocking request waited. The event loop delivers it before it reads more.
    le_dls_List_t inbox;

    /// A server's own service, or the local one that a client connects to.
    Service* service;
    ClientState client;
};

// message.c

void interface_Init(Interface* interface, Protocol* protocol, const char* name);
/// The message takes over the frame's descriptor.
Message* message_FromFrame(Session* session, const Frame* frame);
/// Sends the message's payload and descriptor, unless its session is closed. The caller keeps its reference.
void message_Transmit(Message* message, uint32_t type);

// session.c

Session* session_Create(const Role* role, const Interface* interface);
void session_RequireMine(const Session* session);
/// From now on the event loop hands the socket's frames to the session's role.
void session_Connect(Session* session, int socket);
void session_Disconnect(Session* session);
void session_Send(Session* session, Frame frame);
/// The next message of an open session; or NULL, in which case the event loop will report the loss.
Message* session_Await(Session* session);
/// Leaves a message for the event loop to deliver.
void session_Defer(Message* message);

// hello.c

#define MAX_HELLO_SIZE (4 * sizeof(uint32_t) + MAX_PROTOCOL_ID_LENGTH)

void hello_Send(Session* session);
/// Opens the session if what was received is a hello that suits it. If not, the difference is logged.
bool hello_Accept(Session* session, le_result_t received, const Frame* frame);

// service.c

/// Like rendezvous_Connect, for a local service.
le_result_t service_ConnectLocally(Service* service, int* socket);
const Interface* service_GetInterface(const Service* service);

// rendezvous.c

/// LE_OK with a socket, LE_NOT_PERMITTED, LE_UNAVAILABLE, or LE_COMM_ERROR with errno set.
le_result_t rendezvous_Connect(const char* clientName, int* socket);
/// A listening socket that does not block. Failure is fatal.
int rendezvous_Listen(const char* serverName);
void rendezvous_Withdraw(const char* serverName);

// trace.c

/// Does nothing unless LE_IPC_TRACE is set.
void trace_Frame(const Session* session, const char* direction, const Frame* frame);

// relay.c

/// Takes over `fd`, and copies its data to the client's server. Gives the ticket for it, or 0 on failure.
uint32_t relay_Start(const char* clientName, int fd);

#endif

// The objects of le_msg, which point at one another.

#ifndef MK_MESSAGING_TYPES_H
#define MK_MESSAGING_TYPES_H

#include "channel.h"

#define MAX_PROTOCOL_ID_LENGTH 127
#define MAX_HELLO_SIZE (4 * sizeof(uint32_t) + MAX_PROTOCOL_ID_LENGTH)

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

#endif

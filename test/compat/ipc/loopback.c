// le_msg_* inside one process, for one service, with no daemon. It prints the messages whose ids are below
// TRACED_IDS. Exported from a program, these functions take the place of liblegato's.
#pragma GCC visibility push(default)
#include "legato.h"

typedef struct {
    bool needsResponse;
    int fds[2];
    uint32_t payload[];
} Message;

static const char* ProtocolId;
static size_t PayloadSize;
static le_msg_ReceiveHandler_t Receivers[2];
static void* Contexts[2];
static Message* Response;
enum { SERVER, CLIENT };

/// There is only one session and one service, so any address will do.
static void* const Only = &PayloadSize;

le_msg_ProtocolRef_t le_msg_GetProtocolRef(const char* id, size_t size) {
    if (ProtocolId) LE_ASSERT(strcmp(id, ProtocolId) == 0 && size == PayloadSize);
    ProtocolId = id;
    PayloadSize = size;
    return Only;
}

le_msg_ServiceRef_t le_msg_CreateService(le_msg_ProtocolRef_t protocol, const char* name) {
    return Only;
}
le_msg_SessionRef_t le_msg_CreateSession(le_msg_ProtocolRef_t protocol, const char* name) {
    return Only;
}
le_msg_SessionRef_t le_msg_GetSession(le_msg_MessageRef_t message) {
    return Only;
}
void le_msg_AdvertiseService(le_msg_ServiceRef_t service) {}
void le_msg_OpenSessionSync(le_msg_SessionRef_t session) {}
void le_msg_SetSessionCloseHandler(le_msg_SessionRef_t session, le_msg_SessionEventHandler_t run,
                                   void* context) {}

le_msg_SessionEventHandlerRef_t le_msg_AddServiceCloseHandler(le_msg_ServiceRef_t service,
                                                              le_msg_SessionEventHandler_t run,
                                                              void* context) {
    return Only;
}

void le_msg_SetServiceRecvHandler(le_msg_ServiceRef_t service, le_msg_ReceiveHandler_t run, void* context) {
    Receivers[SERVER] = run;
    Contexts[SERVER] = context;
}

void le_msg_SetSessionRecvHandler(le_msg_SessionRef_t session, le_msg_ReceiveHandler_t run, void* context) {
    Receivers[CLIENT] = run;
    Contexts[CLIENT] = context;
}

le_msg_MessageRef_t le_msg_CreateMsg(le_msg_SessionRef_t session) {
    Message* message = calloc(1, sizeof *message + PayloadSize);
    message->fds[0] = message->fds[1] = -1;
    return (le_msg_MessageRef_t)message;
}

void le_msg_ReleaseMsg(le_msg_MessageRef_t message) {
    free(message);
}
void* le_msg_GetPayloadPtr(le_msg_MessageRef_t message) {
    return ((Message*)message)->payload;
}
bool le_msg_NeedsResponse(le_msg_MessageRef_t message) {
    return ((Message*)message)->needsResponse;
}
void le_msg_SetFd(le_msg_MessageRef_t message, int fd) {
    ((Message*)message)->fds[1] = fd;
}
int le_msg_GetFd(le_msg_MessageRef_t message) {
    return ((Message*)message)->fds[0];
}

static le_msg_MessageRef_t Carry(le_msg_MessageRef_t sent, const char* kind) {
    Message* message = (Message*)sent;
    message->fds[0] = message->fds[1];
    message->fds[1] = -1;
    if (message->payload[0] < TRACED_IDS) {
        printf("> %s ", kind);
        for (size_t at = 0; at < PayloadSize; at++) printf("%02x", ((uint8_t*)message->payload)[at]);
        printf("\n");
    }
    return sent;
}

le_msg_MessageRef_t le_msg_RequestSyncResponse(le_msg_MessageRef_t request) {
    ((Message*)request)->needsResponse = true;
    Receivers[SERVER](Carry(request, "request"), Contexts[SERVER]);
    return Carry((le_msg_MessageRef_t)Response, "response");
}

void le_msg_Respond(le_msg_MessageRef_t message) {
    Response = (Message*)message;
    Response->needsResponse = false;
}

static void Deliver(void* message, void* unused) {
    Receivers[CLIENT](message, Contexts[CLIENT]);
}
void le_msg_Send(le_msg_MessageRef_t message) {
    le_event_QueueFunction(Deliver, Carry(message, "event"), NULL);
}

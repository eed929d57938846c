// Serves one tool. docs/live-patch-format.md describes the protocol.

#define PROTOCOL_VERSION 1
#define REQUEST_MAGIC "MKLV"
#define REQUEST_IS_LAZY 1u
#define MOST_REQUEST_BYTES (256u << 20)
/// So that a tool that hangs does not lock others out.
#define CONNECTION_PATIENCE_SECONDS 5

typedef enum { VERB_STATUS = 1, VERB_CHECK, VERB_APPLY, VERB_REVERT } Verb;

/// Both CPUs are little-endian.
typedef struct {
    char magic[4];
    uint32_t protocol;
    uint32_t verb;
    uint32_t flags;
    uint32_t limitMilliseconds;
} RequestHeader;

static bool connection_Send(int peer, const char* bytes, size_t size) {
    while (size > 0) {
        ssize_t count = TEMP_FAILURE_RETRY(send(peer, bytes, size, MSG_NOSIGNAL));
        if (count <= 0) return false;
        bytes += count;
        size -= (size_t)count;
    }
    return true;
}

static bool connection_SendLine(int peer, const char* line) {
    return connection_Send(peer, line, strlen(line));
}

static bool connection_Receive(int peer, void* buffer, size_t size) {
    for (char* next = buffer; size > 0;) {
        ssize_t count = TEMP_FAILURE_RETRY(recv(peer, next, size, 0));
        if (count <= 0) return false;
        next += count;
        size -= (size_t)count;
    }
    return true;
}

static bool connection_ReceiveBlob(int peer, Text* text) {
    uint32_t size;
    if (!connection_Receive(peer, &size, sizeof size) || size > MOST_REQUEST_BYTES) return false;
    char* room = text_Reserve(text, size);
    if (!room || !connection_Receive(peer, room, size)) return false;
    text->length += size;
    return true;
}

static bool connection_FetchMaps(void* peer, Text* maps) {
    return connection_SendLine(*(int*)peer, "{\"need\":\"maps\"}\n") && connection_ReceiveBlob(*(int*)peer, maps) && maps->length > 0;
}

static bool connection_Greet(int peer, Refusal* refusal) {
    struct ucred who;
    socklen_t size = sizeof who;
    if (getsockopt(peer, SOL_SOCKET, SO_PEERCRED, &who, &size) != 0 || (who.uid != 0 && who.uid != geteuid())) {
        return refuse(refusal, "forbidden", "only root and user %u may update process %d", (unsigned)geteuid(), (int)getpid());
    }
    char greeting[64];
    snprintf(greeting, sizeof greeting, "{\"ok\":true,\"protocol\":%d,\"pid\":%d}\n", PROTOCOL_VERSION, (int)getpid());
    return connection_SendLine(peer, greeting) || refuse(refusal, "bad-request", "the tool has gone");
}

static bool connection_ReadRequest(int peer, RequestHeader* header, Text* patch, Refusal* refusal) {
    if (!connection_Receive(peer, header, sizeof *header) || memcmp(header->magic, REQUEST_MAGIC, sizeof header->magic) != 0) {
        return refuse(refusal, "bad-request", "this is not a request for a live update");
    }
    if (header->protocol != PROTOCOL_VERSION) {
        return refuse(refusal, "bad-request", "the tool speaks version %" PRIu32 " of the protocol, and the process %d", header->protocol, PROTOCOL_VERSION);
    }
    if (!connection_ReceiveBlob(peer, patch)) {
        return patch->isCut ? refuseForMemory(refusal) : refuse(refusal, "bad-request", "the request is cut short, or larger than 256 MB");
    }
    bool isKnown = header->verb >= VERB_STATUS && header->verb <= VERB_REVERT && (header->flags & ~REQUEST_IS_LAZY) == 0;
    return isKnown || refuse(refusal, "bad-request", "the request has an unknown verb or flag");
}

static bool connection_Obey(Request* request, const RequestHeader* header, const Text* patch, Text* answer) {
    request->isLazy = header->flags & REQUEST_IS_LAZY;
    request->limit = header->limitMilliseconds * MILLISECOND;
    Blob bytes = {(const uint8_t*)patch->bytes, (uint32_t)patch->length};
    pthread_mutex_lock(&RequestLock);
    bool isDone = true;
    if (header->verb == VERB_REVERT) isDone = request_Revert(request);
    else if (header->verb != VERB_STATUS) isDone = request_Apply(request, bytes, header->verb == VERB_CHECK);
    if (isDone) answer_Status(answer, request);
    pthread_mutex_unlock(&RequestLock);
    return isDone;
}

static void connection_Serve(int peer) {
    struct timeval patience = {CONNECTION_PATIENCE_SECONDS, 0};
    setsockopt(peer, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    setsockopt(peer, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);

    Request request = {.mayRetry = true, .maps = {connection_FetchMaps, &peer}};
    RequestHeader header;
    Text patch = {.pool = &request.scratch};
    Text answer = {.pool = &request.scratch};
    bool isDone = connection_Greet(peer, &request.refusal) && connection_ReadRequest(peer, &header, &patch, &request.refusal) &&
                  connection_Obey(&request, &header, &patch, &answer);
    if (!isDone) answer_Refusal(&answer, &request.refusal);
    // Without memory for the answer there is none, which is better than to call an update refused that was made.
    if (!answer.isCut) connection_Send(peer, answer.bytes, answer.length);
    pool_Free(&request.scratch);
}

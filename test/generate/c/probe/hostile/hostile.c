// A peer that sends seeded nonsense: to a server with `requests`, and to this client with `responses`.
#include "legato.h"
#include "interfaces.h"

#include <setjmp.h>

#define PAYLOAD_SIZE (IFGEN_PROBE_MSG_SIZE + 4)
#define ADD_BEAT_HANDLER 7

static uint32_t Random(uint32_t below) {
    static __thread uint64_t state = 20;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(state >> 33) % below;
}

/// Mostly zeros and small numbers, since noise would never get past the first length.
static void Scramble(le_msg_MessageRef_t message, uint32_t id) {
    static const uint32_t edges[] = {1,  2,   3,   4,   5,          8,          9,         16,
                                     17, 120, 121, 255, 0x7fffffff, 0x80000000, UINT32_MAX};
    uint8_t* payload = le_msg_GetPayloadPtr(message);
    memset(payload, 0, PAYLOAD_SIZE);
    for (uint32_t left = Random(8); left > 0; left--) {
        uint32_t at = Random(2) ? 4 * Random(8) : Random(60);
        memcpy(payload + 4 + at, &edges[Random(NUM_ARRAY_MEMBERS(edges))], 4);
    }
    memcpy(payload, &id, 4);
}

static le_msg_ProtocolRef_t Protocol(void) {
    return le_msg_GetProtocolRef(IFGEN_PROBE_PROTOCOL_ID, PAYLOAD_SIZE);
}

static void Ignore(le_msg_SessionRef_t session, void* context) {
    (void)session, (void)context;
}

static void Discard(le_msg_MessageRef_t message, void* context) {
    (void)context;
    le_msg_ReleaseMsg(message);
}

static void SendRequests(unsigned* accepted, unsigned* refused) {
    while (*accepted + *refused < 4000) {
        le_msg_SessionRef_t session = le_msg_CreateSession(Protocol(), "probe");
        le_msg_SetSessionCloseHandler(session, Ignore, NULL);
        le_msg_SetSessionRecvHandler(session, Discard, NULL);
        le_msg_OpenSessionSync(session);
        for (;; ++*accepted) {
            le_msg_MessageRef_t message = le_msg_CreateMsg(session);
            Scramble(message, Random(40) ? Random(12) : Random(UINT32_MAX));
            if (Random(10) == 0) le_msg_SetFd(message, dup(STDIN_FILENO));
            // One that wants no response must not be given one.
            if (Random(100) == 0) le_msg_Send(message), message = le_msg_CreateMsg(session);
            message = le_msg_RequestSyncResponse(message);
            if (!message) break;
            le_msg_ReleaseMsg(message);
        }
        ++*refused;
        le_msg_DeleteSession(session);
    }
}

static void AnswerWithNonsense(le_msg_MessageRef_t request, void* context) {
    (void)context;
    uint32_t words[3];
    memcpy(words, le_msg_GetPayloadPtr(request), sizeof words);
    if (words[0] == ADD_BEAT_HANDLER) {
        le_msg_MessageRef_t event = le_msg_CreateMsg(le_msg_GetSession(request));
        Scramble(event, Random(8) ? ADD_BEAT_HANDLER : Random(20));
        memcpy((uint8_t*)le_msg_GetPayloadPtr(event) + 4, &words[2], 4);
        le_msg_Send(event);
    }
    Scramble(request, Random(20) ? words[0] : Random(20));
    le_msg_Respond(request);
}

static void* ServeNonsense(void* unused) {
    (void)unused;
    le_msg_ServiceRef_t service = le_msg_CreateService(Protocol(), "probe");
    le_msg_SetServiceRecvHandler(service, AnswerWithNonsense, NULL);
    le_msg_AdvertiseService(service);
    le_event_RunLoop();
}

static jmp_buf Refusal;

/// In place of liblegato's, so that the process lives on after each refusal.
LE_SHARED void _le_log_ExitFatal(void) {
    longjmp(Refusal, 1);
}

static void Hear(int32_t n, const char* text, const uint8_t* bytes, size_t count, void* context) {
    (void)n, (void)bytes, (void)context;
    LE_ASSERT(strlen(text) <= 8 && count <= 4);
}

/// Each buffer is as small as its stated size, so that the sanitizer sees any byte too many.
static void CallOnce(void* buffer, size_t room) {
    probe_Grid_t grid = {.cellsCount = 0};
    probe_Line_t line = {.length = 0};
    size_t pairs = room / sizeof(uint16_t);
    size_t points = room / sizeof(shapes_Point_t);
    switch (Random(5)) {
        case 0: probe_Skip(buffer, room, NULL, NULL, 0); break;
        case 1: probe_Reverse(NULL, 0, "", buffer, &pairs); break;
        case 2: probe_Stretch(&line, NULL, 0, &line, buffer, &points); break;
        case 3: probe_Count(&grid, NULL, 0, &grid); break;
        default: probe_AddBeatHandler(0, Hear, NULL); break;
    }
    while (le_event_ServiceLoop() == LE_OK) {
    }
}

static void ReceiveResponses(volatile unsigned* accepted, volatile unsigned* refused) {
    le_thread_Start(le_thread_Create("nonsense", ServeNonsense, NULL));
    probe_ConnectService();
    while (*accepted + *refused < 4000) {
        size_t room = 1 + Random(20);
        void* volatile buffer = malloc(room);
        if (setjmp(Refusal) == 0)
            CallOnce(buffer, room), ++*accepted;
        else
            ++*refused;
        free(buffer);
    }
}

COMPONENT_INIT {
    unsigned accepted = 0;
    unsigned refused = 0;
    if (strcmp(le_arg_GetArg(0), "requests") == 0)
        SendRequests(&accepted, &refused);
    else
        ReceiveResponses(&accepted, &refused);
    printf("%u %u\n", accepted, refused);
    exit(0);
}

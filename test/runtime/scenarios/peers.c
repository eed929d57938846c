// The echo service, and programs that use it from separate processes.

#include "echo.h"

le_msg_ProtocolRef_t echo_Protocol(void) {
    return le_msg_GetProtocolRef("echo", ECHO_SIZE);
}

le_msg_MessageRef_t echo_Message(le_msg_SessionRef_t session, char command) {
    le_msg_MessageRef_t message = le_msg_CreateMsg(session);
    memset(le_msg_GetPayloadPtr(message), command, le_msg_GetMaxPayloadSize(message));
    return message;
}

static void flood(le_msg_SessionRef_t session) {
    for (int i = 0; i < FLOOD_COUNT; i++) {
        le_msg_MessageRef_t message = echo_Message(session, FLOOD);
        memcpy(le_msg_GetPayloadPtr(message), &i, sizeof i);
        le_msg_Send(message);
    }
}

static void swapDescriptors(le_msg_MessageRef_t request) {
    int received = le_msg_GetFd(request);
    int ends[2];
    if (received < 0) return;
    LE_ASSERT(le_msg_GetFd(request) == -1 && write(received, "in", 3) == 3 && close(received) == 0);
    LE_ASSERT(pipe(ends) == 0 && write(ends[1], "out", 4) == 4 && close(ends[1]) == 0);
    le_msg_SetFd(request, ends[0]);
}

void echo_Handle(le_msg_MessageRef_t request, void* context) {
    LE_UNUSED(context);
    char command = *(char*)le_msg_GetPayloadPtr(request);
    if (command == FLOOD) flood(le_msg_GetSession(request));
    if (command == SWAP_DESCRIPTORS) swapDescriptors(request);
    if (command == KILL) LE_KILL_CLIENT("The client asked for it.");
    if (command != IGNORE && le_msg_NeedsResponse(request)) {
        le_msg_Respond(request);
    } else {
        le_msg_ReleaseMsg(request);
    }
}

le_msg_ServiceRef_t echo_CreateService(const char* name) {
    le_msg_ServiceRef_t service = le_msg_CreateService(echo_Protocol(), name);
    le_msg_SetServiceRecvHandler(service, echo_Handle, NULL);
    return service;
}

/// serve NAME [--max-files=N]
PROGRAM(serve) {
    int maxFiles;
    if (le_arg_GetIntOption(&maxFiles, NULL, "max-files") == LE_OK) {
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){(rlim_t)maxFiles, (rlim_t)maxFiles});
    }
    le_msg_AdvertiseService(echo_CreateService(le_arg_GetArg(1)));
    LE_INFO("serving");
    le_event_RunLoop();
}

static le_msg_SessionRef_t createSession(void) {
    static le_msg_SessionRef_t session;
    return session = le_msg_CreateSession(echo_Protocol(), le_arg_GetArg(1));
}

/// tryToConnect NAME
PROGRAM(tryToConnect) {
    LE_INFO("result %s", LE_RESULT_TXT(le_msg_TryOpenSessionSync(createSession())));
}

/// call NAME [--send-input] [--stay]: makes one request, which may carry standard input.
PROGRAM(call) {
    le_msg_SessionRef_t session = createSession();
    le_msg_OpenSessionSync(session);
    le_msg_MessageRef_t request = le_msg_CreateMsg(session);
    strcpy(le_msg_GetPayloadPtr(request), "echo this");
    if (le_arg_GetFlagOption(NULL, "send-input") == LE_OK) le_msg_SetFd(request, STDIN_FILENO);
    le_msg_MessageRef_t response = le_msg_RequestSyncResponse(request);
    LE_INFO("response: %.20s", response ? (char*)le_msg_GetPayloadPtr(response) : "none");
    if (response) le_msg_ReleaseMsg(response);
    if (le_arg_GetFlagOption(NULL, "stay") == LE_OK) le_event_RunLoop();
}

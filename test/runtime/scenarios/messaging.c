// A client in the main thread, and a server in another.

#include "echo.h"

static le_msg_ServiceRef_t service;
static le_thread_Ref_t serverThread;
static le_msg_SessionRef_t session;
static int count;

static void* serve(void* unused) {
    LE_UNUSED(unused);
    le_msg_AdvertiseService(service);
    le_event_RunLoop();
}

static void startServer(void) {
    serverThread = le_thread_Create("server", serve, NULL);
    le_thread_Start(serverThread);
}

static void countEvent(le_msg_SessionRef_t affected, void* context) {
    LE_TEST(affected == session && context == &count);
    count++;
}

static void createBoth(void) {
    service = echo_CreateService("echo");
    session = le_msg_CreateSession(echo_Protocol(), "echo");
    le_msg_SetSessionCloseHandler(session, countEvent, &count);
}

static void connectBoth(void) {
    createBoth();
    startServer();
    le_msg_OpenSessionSync(session);
}

/// Whether a response came, with the whole payload.
static bool isAnswered(char command) {
    le_msg_MessageRef_t response = le_msg_RequestSyncResponse(echo_Message(session, command));
    if (!response) return false;
    bool isWhole = ((char*)le_msg_GetPayloadPtr(response))[le_msg_GetMaxPayloadSize(response) - 1] == command;
    le_msg_ReleaseMsg(response);
    return isWhole;
}

static void takeInOrder(le_msg_MessageRef_t message, void* context) {
    LE_UNUSED(context);
    LE_ASSERT(*(int*)le_msg_GetPayloadPtr(message) == count++ % FLOOD_COUNT);
    le_msg_ReleaseMsg(message);
}

SCENARIO(messagesWaitInOrderDuringARequest) {
    connectBoth();
    le_msg_SetSessionRecvHandler(session, takeInOrder, NULL);
    LE_TEST(isAnswered(FLOOD) && count == 0);
    le_msg_Send(echo_Message(session, FLOOD));
    scenario_RunUntil(&count, 2 * FLOOD_COUNT);
    LE_TEST(isAnswered(ECHO));
}

static void takeResponse(le_msg_MessageRef_t response, void* expectedTurn) {
    LE_ASSERT(response && AS_POINTER(count++) == expectedTurn);
    le_msg_ReleaseMsg(response);
}

SCENARIO(aClientMaySendMoreThanTheSocketHolds) {
    connectBoth();
    for (int i = 0; i < FLOOD_COUNT; i++) {
        le_msg_RequestResponse(echo_Message(session, ECHO), takeResponse, AS_POINTER(i));
    }
    LE_TEST(isAnswered(ECHO));
    scenario_RunUntil(&count, FLOOD_COUNT);
}

SCENARIO(descriptorsTravelBothWays) {
    connectBoth();
    int ends[2];
    char text[8];
    LE_ASSERT(pipe(ends) == 0);
    le_msg_MessageRef_t request = echo_Message(session, SWAP_DESCRIPTORS);
    le_msg_SetFd(request, ends[1]);
    le_msg_MessageRef_t response = le_msg_RequestSyncResponse(request);
    LE_TEST(read(ends[0], text, sizeof text) == 3 && read(ends[0], text, sizeof text) == 0);
    LE_TEST(read(le_msg_GetFd(response), text, sizeof text) == 4);
    le_msg_ReleaseMsg(response);
}

SCENARIO(aDescriptorThatNobodyTakesIsClosed) {
    connectBoth();
    int ends[2];
    LE_ASSERT(pipe(ends) == 0);
    le_msg_MessageRef_t message = echo_Message(session, ECHO);
    le_msg_SetFd(message, ends[1]);
    le_msg_Send(message);
    LE_TEST(read(ends[0], &(char){0}, 1) == 0);
}

SCENARIO(aKilledClientIsToldAndMayReturn) {
    connectBoth();
    LE_TEST(!isAnswered(KILL) && !isAnswered(ECHO) && count == 0);
    scenario_RunUntil(&count, 1);
    le_msg_OpenSessionSync(session);
    LE_TEST(isAnswered(ECHO));
}

static void expectNoResponse(le_msg_MessageRef_t response, void* context) {
    LE_UNUSED(context);
    LE_TEST(response == NULL && count++ == 0);
}

SCENARIO(aDroppedRequestClosesTheSession) {
    connectBoth();
    le_msg_RequestResponse(echo_Message(session, IGNORE), expectNoResponse, NULL);
    scenario_RunUntil(&count, 2);
}

SCENARIO(openingInTheBackgroundWaitsForTheServer) {
    createBoth();
    LE_TEST(le_msg_TryOpenSessionSync(session) == LE_UNAVAILABLE);
    le_msg_OpenSession(session, countEvent, &count);
    startServer();
    scenario_RunUntil(&count, 1);
    LE_TEST(isAnswered(ECHO));
}

static void postOnOpen(le_msg_SessionRef_t opened, void* semaphore) {
    pid_t process;
    LE_TEST(le_msg_GetClientProcessId(opened, &process) == LE_OK && process == getpid());
    le_msg_SetSessionContextPtr(opened, semaphore);
    le_sem_Post(semaphore);
}

static void postOnClose(le_msg_SessionRef_t closed, void* context) {
    LE_UNUSED(context);
    LE_TEST(le_msg_GetClientUserId(closed, &(uid_t){0}) == LE_CLOSED);
    le_sem_Post(le_msg_GetSessionContextPtr(closed));
}

SCENARIO(aServerSeesSessionsOpenAndClose) {
    le_sem_Ref_t seen = le_sem_Create("seen", 0);
    createBoth();
    le_msg_AddServiceOpenHandler(service, postOnOpen, seen);
    le_msg_RemoveServiceHandler(le_msg_AddServiceCloseHandler(service, countEvent, NULL));
    le_msg_AddServiceCloseHandler(service, postOnClose, NULL);
    startServer();
    le_msg_OpenSessionSync(session);
    le_sem_Wait(seen);
    le_msg_DeleteSession(session);
    le_sem_Wait(seen);
    LE_TEST(count == 0);
}

static void hideOrDelete(void* deletes, void* done) {
    (deletes ? le_msg_DeleteService : le_msg_HideService)(service);
    le_sem_Post(done);
}

SCENARIO(hidingKeepsSessionsAndDeletingEndsThem) {
    le_sem_Ref_t done = le_sem_Create("done", 0);
    connectBoth();
    le_event_QueueFunctionToThread(serverThread, hideOrDelete, NULL, done);
    le_sem_Wait(done);
    le_msg_SessionRef_t second = le_msg_CreateSession(echo_Protocol(), "echo");
    LE_TEST(le_msg_TryOpenSessionSync(second) == LE_UNAVAILABLE && isAnswered(ECHO));
    le_msg_DeleteSession(second);
    le_event_QueueFunctionToThread(serverThread, hideOrDelete, service, done);
    scenario_RunUntil(&count, 1);
}

SCENARIO(aLocalServiceNeedsNoSocketFile) {
    static le_msg_LocalService_t local;
    setenv("LE_IPC_DIR", "nowhere", true);
    service =
        le_msg_InitLocalService(&local, "local", le_mem_CreatePool("local", LE_MSG_LOCAL_HEADER_SIZE + 10));
    le_msg_SetServiceRecvHandler(service, echo_Handle, NULL);
    session = le_msg_CreateLocalSession(&local);
    startServer();
    le_msg_OpenSessionSync(session);
    LE_TEST(isAnswered(ECHO) && !le_dir_IsDir("nowhere"));
}

FATAL_SCENARIO(losingTheServerWithoutAHandler, "The server of 'echo' closed the session") {
    connectBoth();
    le_msg_SetSessionCloseHandler(session, NULL, NULL);
    le_msg_Send(echo_Message(session, KILL));
    le_event_RunLoop();
}

FATAL_SCENARIO(aSecondServerOfOneName, "'echo' has a server already") {
    le_msg_AdvertiseService(echo_CreateService("echo"));
    le_msg_AdvertiseService(echo_CreateService("echo"));
}

#include "scenario.h"

static char order[32];
static int count;

static void note(void* letter, void* unused) {
    LE_UNUSED(unused);
    order[count++] = *(char*)letter;
}

static void noteReport(void* report) {
    note(report, NULL);
    note(le_event_GetContextPtr(), NULL);
    *(char*)report = '!';
}

SCENARIO(callsAndReportsRunInOrder) {
    le_event_Id_t event = le_event_CreateId("event", 1);
    le_event_SetContextPtr(le_event_AddHandler("first", event, noteReport), "1");
    le_event_SetContextPtr(le_event_AddHandler("second", event, noteReport), "2");
    char* last = "z";
    le_event_QueueFunction(note, "a", NULL);
    le_event_Report(event, "r", 1);
    LE_TEST(le_event_QueueFunctionToThreadUnique(le_thread_GetCurrent(), note, last, NULL) == LE_OK);
    LE_TEST(le_event_QueueFunctionToThreadUnique(le_thread_GetCurrent(), note, last, NULL) == LE_DUPLICATE);
    scenario_Settle();
    TEST_TEXT(order, "ar1r2z");
}

static void noteDestruction(void* object) {
    LE_UNUSED(object);
    note("d", NULL);
}

static void takeLayered(void* object, void* inner) {
    note(inner, NULL);
    le_mem_Release(object);
}

SCENARIO(aRemovedHandlerLetsGoOfItsReports) {
    le_mem_PoolRef_t pool = le_mem_CreatePool("reports", 1);
    le_mem_SetDestructor(pool, noteDestruction);
    le_event_Id_t event = le_event_CreateIdWithRefCounting("event");
    le_event_HandlerRef_t removed = le_event_AddLayeredHandler("removed", event, takeLayered, "x");
    le_event_AddLayeredHandler("kept", event, takeLayered, "k");
    le_event_ReportWithRefCounting(event, le_mem_ForceAlloc(pool));
    le_event_RemoveHandler(removed);
    scenario_Settle();
    TEST_TEXT(order, "kd");
}

FATAL_SCENARIO(anOversizedReport, "too large for event 'small'") {
    le_event_Report(le_event_CreateId("small", 1), "ab", 2);
}

static void noteExpiry(le_timer_Ref_t timer) {
    note(le_timer_GetContextPtr(timer), NULL);
}

static le_timer_Ref_t startTimer(char* letter, uint32_t milliseconds, uint32_t repeats) {
    le_timer_Ref_t timer = le_timer_Create(letter);
    le_timer_SetMsInterval(timer, milliseconds);
    le_timer_SetRepeat(timer, repeats);
    le_timer_SetContextPtr(timer, letter);
    le_timer_SetHandler(timer, noteExpiry);
    le_timer_Start(timer);
    return timer;
}

SCENARIO(timersExpireInOrderAndNeverEarly) {
    le_clk_Time_t start = le_clk_GetRelativeTime();
    le_timer_Ref_t never = startTimer("n", 3600000, 1);
    le_timer_Ref_t repeating = startTimer("r", 5, 3);
    startTimer("l", 20, 1);
    le_timer_Delete(startTimer("d", 1, 1));
    LE_TEST(le_timer_Start(never) == LE_BUSY && le_timer_SetRepeat(never, 2) == LE_BUSY);
    scenario_RunUntil(&count, 4);
    TEST_TEXT(order, "rrrl");
    LE_TEST(le_clk_GreaterThan(le_clk_GetRelativeTime(), le_clk_Add(start, (le_clk_Time_t){0, 19999})));
    LE_TEST(le_timer_GetExpiryCount(repeating) == 3 && le_timer_Stop(repeating) == LE_FAULT);
    LE_TEST(le_timer_GetMsTimeRemaining(never) > 3000000 && le_timer_GetMsTimeRemaining(repeating) == 0);

    le_timer_SetMsInterval(never, 1);
    scenario_RunUntil(&count, 5);
    LE_TEST(!le_timer_IsRunning(never));
}

static void queueAgain(void* first, void* second) {
    le_event_QueueFunction(queueAgain, first, second);
}

SCENARIO(busyWorkStarvesNoTimer) {
    queueAgain(NULL, NULL);
    le_timer_Ref_t spinning = le_timer_Create("spinning");
    le_timer_SetRepeat(spinning, 0);
    le_timer_Start(spinning);
    startTimer("t", 2, 1);
    scenario_RunUntil(&count, 1);
    LE_TEST(le_timer_GetExpiryCount(spinning) > 0);
}

FATAL_SCENARIO(aDeletedTimer, "There is no timer") {
    le_timer_Ref_t timer = le_timer_Create("timer");
    le_timer_Delete(timer);
    le_timer_Start(timer);
}

static void noteReadiness(int fd, short events) {
    LE_TEST(le_fdMonitor_GetFd(le_fdMonitor_GetMonitor()) == fd);
    note(events & POLLIN ? "i" : events & POLLOUT ? "o" : "h", NULL);
    le_fdMonitor_Disable(le_fdMonitor_GetMonitor(), POLLIN | POLLOUT);
    if (events & POLLHUP) le_fdMonitor_Delete(le_fdMonitor_GetMonitor());
}

SCENARIO(aMonitorReportsWhatIsEnabled) {
    int pair[2];
    LE_ASSERT(socketpair(AF_UNIX, SOCK_STREAM, 0, pair) == 0);
    le_fdMonitor_Ref_t monitor = le_fdMonitor_Create("socket", pair[0], noteReadiness, POLLOUT);
    LE_ASSERT(write(pair[1], "x", 1) == 1);
    scenario_Settle();
    le_fdMonitor_Enable(monitor, POLLIN);
    scenario_Settle();
    close(pair[1]);
    scenario_Settle();
    le_fdMonitor_Create("file", open("file", O_CREAT | O_RDONLY, 0600), noteReadiness, POLLIN);
    scenario_Settle();
    TEST_TEXT(order, "oihi");
}

static le_fdMonitor_Ref_t rivals[2];

static void deleteRivals(int fd, short events) {
    LE_UNUSED(fd);
    LE_UNUSED(events);
    le_fdMonitor_Delete(rivals[0]);
    le_fdMonitor_Delete(rivals[1]);
    count++;
}

SCENARIO(aDeletedMonitorIsNotCalled) {
    int pair[2];
    LE_ASSERT(socketpair(AF_UNIX, SOCK_STREAM, 0, pair) == 0);
    for (int i = 0; i < 2; i++) rivals[i] = le_fdMonitor_Create("rival", pair[i], deleteRivals, POLLOUT);
    scenario_Settle();
    LE_TEST(count == 1);
}

static void noteSignal(int number) {
    note(number == SIGUSR1 ? "u" : "t", NULL);
}

SCENARIO(signalsComeThroughTheLoop) {
    le_sig_Block(SIGUSR1);
    le_sig_SetEventHandler(SIGUSR1, noteSignal);
    le_sig_SetEventHandler(SIGTERM, noteSignal);
    raise(SIGUSR1);
    raise(SIGTERM);
    LE_TEST(count == 0);
    scenario_RunUntil(&count, 2);
    TEST_TEXT(order, "ut");
}

#include "scenario.h"

#define WORKER_COUNT 4
#define ROUNDS 500

static le_thread_Ref_t startJoinable(le_thread_MainFunc_t run, void* context) {
    le_thread_Ref_t thread = le_thread_Create("worker", run, context);
    le_thread_SetJoinable(thread);
    le_thread_Start(thread);
    return thread;
}

LE_MUTEX_DECLARE_REF(mutex)
static le_mem_PoolRef_t pool;
static le_event_Id_t event;
static int lockedCount;
static int reportCount;

static void* work(void* context) {
    for (int i = 0; i < ROUNDS; i++) {
        Lock();
        lockedCount++;
        Unlock();
        le_event_ReportWithRefCounting(event, le_mem_ForceAlloc(pool));
    }
    return context;
}

static void takeReport(void* object) {
    reportCount++;
    le_mem_Release(object);
}

SCENARIO(threadsShareMutexesPoolsAndEvents) {
    mutex = le_mutex_CreateNonRecursive("count");
    pool = le_mem_CreatePool("reports", 8);
    event = le_event_CreateIdWithRefCounting("work");
    le_event_AddHandler("main", event, takeReport);
    le_thread_Ref_t workers[WORKER_COUNT];
    for (int i = 0; i < WORKER_COUNT; i++) workers[i] = startJoinable(work, AS_POINTER(i));
    scenario_RunUntil(&reportCount, WORKER_COUNT * ROUNDS);
    for (int i = 0; i < WORKER_COUNT; i++) {
        void* result;
        LE_TEST(le_thread_Join(workers[i], &result) == LE_OK && result == AS_POINTER(i));
        LE_TEST(le_thread_Join(workers[i], NULL) == LE_NOT_FOUND);
    }
    le_mem_PoolStats_t stats;
    le_mem_GetStats(pool, &stats);
    LE_TEST(lockedCount == WORKER_COUNT * ROUNDS && stats.numBlocksInUse == 0);
}

static char ends[8];

static void noteEnd(void* letter) {
    le_utf8_Append(ends, letter, sizeof ends, NULL);
}

static void post(le_timer_Ref_t timer) {
    le_sem_Post(le_sem_FindSemaphore("ready"));
    le_timer_Delete(timer);
}

static void* runLoop(void* unused) {
    LE_UNUSED(unused);
    le_thread_AddDestructor(noteEnd, "a");
    le_thread_RemoveDestructor(le_thread_AddDestructor(noteEnd, "x"));
    le_thread_AddDestructor(noteEnd, "b");
    le_event_AddHandler("worker", event, takeReport);
    le_timer_Ref_t timer = le_timer_Create("ready");
    le_timer_SetHandler(timer, post);
    le_timer_Start(timer);
    le_event_RunLoop();
}

static void exitThread(void* result, void* unused) {
    LE_UNUSED(unused);
    le_thread_Exit(result);
}

static int lowestFreeFd(void) {
    int fd = dup(STDIN_FILENO);
    close(fd);
    return fd;
}

SCENARIO(anEndingThreadLeavesNothingBehind) {
    le_sem_Ref_t ready = le_sem_Create("ready", 0);
    event = le_event_CreateId("event", 0);
    int freeFd = lowestFreeFd();
    le_thread_Ref_t thread = startJoinable(runLoop, NULL);
    le_sem_Wait(ready);
    le_event_QueueFunctionToThread(thread, exitThread, ends, NULL);
    void* result;
    LE_TEST(le_thread_Join(thread, &result) == LE_OK && result == ends);
    TEST_TEXT(ends, "ba");
    LE_TEST(lowestFreeFd() == freeFd);
    le_event_Report(event, NULL, 0);
}

static void* sleepForEver(void* unused) {
    LE_UNUSED(unused);
    for (;;) pause();
    return NULL;
}

SCENARIO(aCancelledThreadRunsItsDestructors) {
    le_thread_Ref_t thread = le_thread_Create("sleeper", sleepForEver, NULL);
    le_thread_AddChildDestructor(thread, noteEnd, "c");
    le_thread_SetJoinable(thread);
    le_thread_Start(thread);
    LE_TEST(le_thread_Cancel(thread) == LE_OK && le_thread_Join(thread, NULL) == LE_OK);
    TEST_TEXT(ends, "c");
    LE_TEST(le_thread_Cancel(thread) == LE_NOT_FOUND);
    LE_TEST(le_thread_Join(le_thread_GetCurrent(), NULL) == LE_FAULT);
}

SCENARIO(semaphoresCountAndTimeOut) {
    le_sem_Ref_t semaphore = le_sem_Create("semaphore", 1);
    le_clk_Time_t moment = {0, 1000};
    LE_TEST(le_sem_GetValue(semaphore) == 1 && le_sem_WaitWithTimeOut(semaphore, moment) == LE_OK);
    LE_TEST(le_sem_TryWait(semaphore) == LE_WOULD_BLOCK);
    LE_TEST(le_sem_WaitWithTimeOut(semaphore, moment) == LE_TIMEOUT);
    le_sem_Delete(semaphore);
    LE_TEST(le_sem_FindSemaphore("semaphore") == NULL);
}

FATAL_SCENARIO(lockingTwice, "already holds mutex 'plain'") {
    mutex = le_mutex_CreateNonRecursive("plain");
    Lock();
    Lock();
}

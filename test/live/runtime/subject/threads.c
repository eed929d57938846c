#include "subject.h"

#include <semaphore.h>
#include <setjmp.h>
#include <sys/wait.h>
#include <threads.h>

#include "hcu_headers.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

static sem_t Alarm;
static le_thread_Ref_t Sleeper;
static thrd_t Stranger;

static void* Sleep(void* unused) {
    Say("ok");
    sem_wait(&Alarm);
    return NULL;
}

static int SleepAsStranger(void* unused) {
    return Sleep(NULL) != NULL;
}

void StartSleeper(int unused) {
    sem_init(&Alarm, 0, 0);
    Sleeper = le_thread_Create("SleepsThroughItAll", Sleep, NULL);
    le_thread_SetJoinable(Sleeper);
    le_thread_Start(Sleeper);
}

/// glibc does not start it through pthread_create.
void StartStranger(int unused) {
    sem_init(&Alarm, 0, 0);
    Sleeper = NULL;
    thrd_create(&Stranger, SleepAsStranger, NULL);
}

void WakeSleeper(int unused) {
    sem_post(&Alarm);
    if (Sleeper) le_thread_Join(Sleeper, NULL);
    else thrd_join(Stranger, NULL);
    Say("ok");
}

static bool IsOver;
static pthread_t Workers[2];
static sem_t Turns[2];

/// The two take turns, so each soon waits for the other if that is held at its point.
static void* TakeTurns(void* index) {
    for (;;) {
        sem_wait(&Turns[(intptr_t)index]);
        usleep(100);
        sem_post(&Turns[!index]);
        if (__atomic_load_n(&IsOver, __ATOMIC_SEQ_CST)) return NULL;
        HCU_MANUAL_UPDATE_POINT();
    }
}

void StartPipeline(int unused) {
    IsOver = false;
    for (intptr_t i = 0; i < 2; i++) sem_init(&Turns[i], 0, i == 0);
    for (intptr_t i = 0; i < 2; i++) pthread_create(&Workers[i], NULL, TakeTurns, (void*)i);
    Say("ok");
}

void StopPipeline(int unused) {
    __atomic_store_n(&IsOver, true, __ATOMIC_SEQ_CST);
    for (int i = 0; i < 2; i++) pthread_join(Workers[i], NULL);
    Say("ok");
}

static bool Pause(void) {
    usleep(200);
    HCU_MANUAL_UPDATE_POINT();
    return __atomic_load_n(&IsOver, __ATOMIC_SEQ_CST);
}

static void* Read(void* unused) {
    ReadStatsUntil(Pause);
    return NULL;
}

void StartReader(int unused) {
    IsOver = false;
    pthread_create(&Workers[0], NULL, Read, NULL);
    Say("ok");
}

void StopReader(int unused) {
    __atomic_store_n(&IsOver, true, __ATOMIC_SEQ_CST);
    pthread_join(Workers[0], NULL);
}

static void* Touch(void* unused) {
    void* volatile places[256];
    for (size_t i = 0; i < NUM_ARRAY_MEMBERS(places) / 2; i++) places[i] = PlaceInStats();
    return NULL;
}

void TouchFromThread(int unused) {
    pthread_create(&Workers[0], NULL, Touch, NULL);
    pthread_join(Workers[0], NULL);
    Say("ok");
}

/// The child says its id, and then waits for a new greeting.
void Fork(int unused) {
    if (fork() != 0) return;
    HCU_MANUAL_UPDATE_POINT();
    Say("%d", (int)getpid());
    pid_t parent = getppid();
    while (Greeting()[0] == 'h' && getppid() == parent) usleep(2000);
    Say("child says %.7s", Greeting());
    // The answer to the request may not have been sent yet.
    while (getppid() == parent) usleep(2000);
    _exit(0);
}

static sigjmp_buf Escape;

static void Jump(int number, siginfo_t* info, void* context) {
    siglongjmp(Escape, info->si_signo);
}

void JumpOutOfHandler(int unused) {
    struct sigaction action = {.sa_sigaction = Jump, .sa_flags = SA_SIGINFO};
    sigaction(SIGUSR2, &action, NULL);
    sigaction(SIGUSR2, NULL, &action);
    if (sigsetjmp(Escape, 1) == 0) raise(SIGUSR2);
    Say(action.sa_sigaction == Jump ? "ok" : "sigaction gave another handler");
}

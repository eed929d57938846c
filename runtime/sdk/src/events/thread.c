#include "../basics/heap.h"
#include "../basics/lock.h"
#include "../basics/names.h"
#include "../containers/handles.h"
#include "../containers/list.h"
#include "loop.h"
#include "thread.h"

#include <pthread.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <time.h>

#define MAX_NAME_SIZE 24
#define NICE_STEP 10

typedef struct le_thread_Destructor {
    le_dls_Link_t link;
    le_thread_Destructor_t run;
    void* context;
} Destructor;

typedef struct {
    le_thread_Ref_t handle;
    char name[MAX_NAME_SIZE];
    le_thread_MainFunc_t run;
    void* context;
    pthread_attr_t attributes;
    le_thread_Priority_t priority;
    bool isJoinable;
    bool isStarted;
    pthread_t id;
    le_dls_List_t destructors;
    le_dls_List_t libraryCleanUps;
    Loop loop;
} Thread;

static Handles threads = {.kind = "thread"};
static __thread Thread* current;

static void setCurrent(Thread* thread) {
    current = thread;
    names_SetThread(thread ? thread->name : NULL);
}

static Thread* requireCurrent(void) {
    LE_FATAL_IF(!current, "This thread must call le_thread_InitLegatoThreadData before it uses Legato.");
    return current;
}

static Thread* requireUnstarted(le_thread_Ref_t handle) {
    Thread* thread = handle_Require(&threads, handle);
    LE_FATAL_IF(thread->isStarted, "Thread '%s' has already been started.", thread->name);
    return thread;
}

static Thread* createThread(const char* name) {
    Thread* thread = NEW(Thread);
    le_utf8_Copy(thread->name, name, sizeof thread->name, NULL);
    pthread_attr_init(&thread->attributes);
    thread->priority = LE_THREAD_PRIORITY_MEDIUM;
    thread->handle = handle_Create(&threads, thread);
    return thread;
}

static void deleteThread(Thread* thread) {
    lock_Take();
    handle_Delete(&threads, thread->handle);
    loop_Close(&thread->loop);
    lock_Drop();
    pthread_attr_destroy(&thread->attributes);
    free(thread);
}

static Destructor* addDestructor(le_dls_List_t* list, le_thread_Destructor_t run, void* context) {
    Destructor* destructor = NEW(Destructor);
    *destructor = (Destructor){.run = run, .context = context};
    le_dls_Stack(list, &destructor->link);
    return destructor;
}

static void runDestructors(le_dls_List_t* list) {
    DRAIN(Destructor, destructor, list) {
        if (destructor->run) destructor->run(destructor->context);
        free(destructor);
    }
}

static void endThread(void* ending) {
    Thread* thread = ending;
    // A late cancellation must not cut the clean-up short.
    int cancelState;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancelState);
    runDestructors(&thread->destructors);
    runDestructors(&thread->libraryCleanUps);
    setCurrent(NULL);
    if (!thread->isJoinable) deleteThread(thread);
    pthread_setcancelstate(cancelState, NULL);
}

static bool applyPriority(le_thread_Priority_t priority) {
    if (priority == LE_THREAD_PRIORITY_MEDIUM) return true;
    id_t task = (id_t)syscall(SYS_gettid);
    if (priority == LE_THREAD_PRIORITY_LOW) return setpriority(PRIO_PROCESS, task, NICE_STEP) == 0;
    if (priority == LE_THREAD_PRIORITY_HIGH) return setpriority(PRIO_PROCESS, task, -NICE_STEP) == 0;

    bool isIdle = priority == LE_THREAD_PRIORITY_IDLE;
    struct sched_param level = {.sched_priority = isIdle ? 0 : (int)(priority - LE_THREAD_PRIORITY_RT_1) + 1};
    errno = pthread_setschedparam(pthread_self(), isIdle ? SCHED_IDLE : SCHED_RR, &level);
    return errno == 0;
}

static void* runThread(void* starting) {
    setCurrent(starting);
    prctl(PR_SET_NAME, current->name);
    void* result;
    pthread_cleanup_push(endThread, starting);
    LE_WARN_IF(!applyPriority(current->priority), "The thread keeps its normal priority: %m.");
    result = current->run(current->context);
    pthread_cleanup_pop(true);
    return result;
}

le_thread_Ref_t le_thread_Create(const char* name, le_thread_MainFunc_t run, void* context) {
    Thread* thread = createThread(name);
    thread->run = run;
    thread->context = context;
    return thread->handle;
}

le_result_t le_thread_SetPriority(le_thread_Ref_t handle, le_thread_Priority_t priority) {
    Thread* thread = handle_Require(&threads, handle);
    if ((unsigned)priority > LE_THREAD_PRIORITY_RT_HIGHEST) return LE_OUT_OF_RANGE;
    if (!thread->isStarted) thread->priority = priority;
    return LE_OK;
}

le_result_t le_thread_SetStackSize(le_thread_Ref_t handle, size_t size) {
    Thread* thread = handle_Require(&threads, handle);
    return pthread_attr_setstacksize(&thread->attributes, size) == 0 ? LE_OK : LE_OVERFLOW;
}

le_result_t le_thread_SetStack(le_thread_Ref_t handle, void* stack, size_t size) {
    Thread* thread = handle_Require(&threads, handle);
    return stack && pthread_attr_setstack(&thread->attributes, stack, size) == 0 ? LE_OK : LE_BAD_PARAMETER;
}

void le_thread_SetJoinable(le_thread_Ref_t handle) {
    requireUnstarted(handle)->isJoinable = true;
}

void le_thread_Start(le_thread_Ref_t handle) {
    // The lock keeps a quick thread from deleting itself before its id has been stored.
    lock_Take();
    Thread* thread = requireUnstarted(handle);
    thread->isStarted = true;
    if (!thread->isJoinable) pthread_attr_setdetachstate(&thread->attributes, PTHREAD_CREATE_DETACHED);
    errno = pthread_create(&thread->id, &thread->attributes, runThread, thread);
    LE_FATAL_IF(errno != 0, "Cannot start thread '%s': %m.", thread->name);
    lock_Drop();
}

le_result_t le_thread_Join(le_thread_Ref_t handle, void** result) {
    lock_Take();
    Thread* thread = handle_Find(&threads, handle);
    bool isJoinable = thread && thread->isJoinable && thread->isStarted;
    lock_Drop();
    if (!thread) return LE_NOT_FOUND;
    if (!isJoinable) return LE_FAULT;

    int error = thread == current ? EDEADLK : pthread_join(thread->id, result);
    if (error != 0) return error == EDEADLK ? LE_DEADLOCK : LE_FAULT;
    deleteThread(thread);
    return LE_OK;
}

le_result_t le_thread_Cancel(le_thread_Ref_t handle) {
    lock_Take();
    Thread* thread = handle_Find(&threads, handle);
    bool isCancelled = thread && thread->isStarted && pthread_cancel(thread->id) == 0;
    lock_Drop();
    return isCancelled ? LE_OK : LE_NOT_FOUND;
}

void le_thread_Exit(void* result) {
    pthread_exit(result);
}

int le_thread_Sleep(unsigned int seconds) {
    struct timespec duration = {.tv_sec = seconds};
    return nanosleep(&duration, NULL);
}

le_thread_Ref_t le_thread_GetCurrent(void) {
    return requireCurrent()->handle;
}

void le_thread_GetName(le_thread_Ref_t handle, char* name, size_t size) {
    lock_Take();
    Thread* thread = handle_Find(&threads, handle);
    le_utf8_Copy(name, thread ? thread->name : "(dead)", size, NULL);
    lock_Drop();
}

le_thread_DestructorRef_t le_thread_AddDestructor(le_thread_Destructor_t run, void* context) {
    return addDestructor(&requireCurrent()->destructors, run, context);
}

void le_thread_AddChildDestructor(le_thread_Ref_t child, le_thread_Destructor_t run, void* context) {
    addDestructor(&requireUnstarted(child)->destructors, run, context);
}

void le_thread_RemoveDestructor(le_thread_DestructorRef_t destructor) {
    le_dls_List_t* destructors = &requireCurrent()->destructors;
    // One that is running is off the list already.
    if (!le_dls_IsInList(destructors, &destructor->link)) return;
    le_dls_Remove(destructors, &destructor->link);
    free(destructor);
}

void le_thread_InitLegatoThreadData(const char* name) {
    LE_FATAL_IF(current, "Thread '%s' is a Legato thread already.", current->name);
    Thread* thread = createThread(name);
    thread->isStarted = true;
    thread->id = pthread_self();
    setCurrent(thread);
}

void le_thread_CleanupLegatoThreadData(void) {
    Thread* thread = requireCurrent();
    if (thread->run) {
        LE_CRIT("Thread '%s' came from le_thread_Create, and cleans up by itself.", thread->name);
        return;
    }
    endThread(thread);
}

/// Runs before the constructors of components, since they depend on this library.
__attribute__((constructor)) static void adoptMainThread(void) {
    le_thread_InitLegatoThreadData("main");
}

void thread_AtEnd(le_thread_Destructor_t cleanUp, void* context) {
    addDestructor(&requireCurrent()->libraryCleanUps, cleanUp, context);
}

Loop* thread_LoopOf(le_thread_Ref_t handle) {
    Thread* thread = handle_Require(&threads, handle);
    return &thread->loop;
}

Loop* thread_MyLoop(void) {
    return &requireCurrent()->loop;
}

#include "loop.h"

#include <sys/eventfd.h>

typedef struct {
    le_dls_Link_t link;
    le_event_DeferredFunc_t function;
    void* first;
    void* second;
} Call;

static void wake(Loop* loop) {
    LE_FATAL_IF(eventfd_write(loop->wakeFd, 1) != 0, "Cannot wake an event loop: %m.");
}

static Loop* openMyLoop(void) {
    Loop* loop = thread_MyLoop();
    if (loop->isOpen) return loop;
    lock_Take();
    loop->epollFd = epoll_create1(EPOLL_CLOEXEC);
    loop->wakeFd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    struct epoll_event wakeUp = {.events = EPOLLIN, .data.ptr = NULL};
    LE_FATAL_IF(loop->epollFd < 0 || loop->wakeFd < 0 ||
                    epoll_ctl(loop->epollFd, EPOLL_CTL_ADD, loop->wakeFd, &wakeUp) != 0,
                "Cannot create an event loop: %m.");
    loop->isOpen = true;
    if (loop->callCount > 0) wake(loop);
    lock_Drop();
    return loop;
}

void loop_Close(Loop* loop) {
    DRAIN(Call, call, &loop->calls) free(call);
    if (loop->isOpen) {
        close(loop->wakeFd);
        close(loop->epollFd);
    }
    memset(loop, 0, sizeof *loop);
}

void le_event_QueueFunctionToThread(le_thread_Ref_t thread, le_event_DeferredFunc_t function, void* first,
                                    void* second) {
    Call* call = NEW(Call);
    *call = (Call){.function = function, .first = first, .second = second};
    lock_Take();
    Loop* loop = thread_LoopOf(thread);
    le_dls_Queue(&loop->calls, &call->link);
    if (++loop->callCount == 1 && loop->isOpen) wake(loop);
    lock_Drop();
}

void le_event_QueueFunction(le_event_DeferredFunc_t function, void* first, void* second) {
    le_event_QueueFunctionToThread(le_thread_GetCurrent(), function, first, second);
}

le_result_t le_event_QueueFunctionToThreadUnique(le_thread_Ref_t thread, le_event_DeferredFunc_t function,
                                                 void* first, void* second) {
    le_result_t result = LE_OK;
    lock_Take();
    Loop* loop = thread_LoopOf(thread);
    EACH(Call, call, &loop->calls) {
        if (call->function == function && call->first == first && call->second == second)
            result = LE_DUPLICATE;
    }
    if (result == LE_OK) le_event_QueueFunctionToThread(thread, function, first, second);
    lock_Drop();
    return result;
}

static void beginTurn(Loop* loop, int timeout) {
    int count = TEMP_FAILURE_RETRY(epoll_wait(loop->epollFd, loop->ready, MAX_READY_PER_TURN, timeout));
    LE_FATAL_IF(count < 0, "Cannot wait for events: %m.");
    loop->readyCount = count;
    loop->nextReady = 0;
    lock_Take();
    loop->callsLeftInTurn = loop->callCount;
    lock_Drop();
}

static void runNextCall(Loop* loop) {
    lock_Take();
    Call* queued = POP(&loop->calls, Call);
    eventfd_t ignored;
    if (--loop->callCount == 0) eventfd_read(loop->wakeFd, &ignored);
    lock_Drop();

    // The function may never return.
    Call call = *queued;
    free(queued);
    call.function(call.first, call.second);
}

/// Runs one handler. False if the turn has none left.
static bool continueTurn(Loop* loop) {
    if (loop->callsLeftInTurn > 0) {
        loop->callsLeftInTurn--;
        runNextCall(loop);
        return true;
    }
    while (loop->nextReady < loop->readyCount) {
        struct epoll_event event = loop->ready[loop->nextReady++];
        if (!event.data.ptr) continue;
        fdMonitor_Dispatch(event.data.ptr, event.events);
        return true;
    }
    return false;
}

void le_event_RunLoop(void) {
    Loop* loop = openMyLoop();
    for (;;) {
        if (!continueTurn(loop)) beginTurn(loop, -1);
    }
}

int le_event_GetFd(void) {
    return openMyLoop()->epollFd;
}

le_result_t le_event_ServiceLoop(void) {
    Loop* loop = openMyLoop();
    if (continueTurn(loop)) return LE_OK;
    beginTurn(loop, 0);
    return continueTurn(loop) ? LE_OK : LE_WOULD_BLOCK;
}

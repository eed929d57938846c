// Queues calls for a thread's event loop, and runs it.

#include "../basics/lock.h"
#include "fd-monitor.h"
#include "loop.h"
#include "thread.h"

void le_event_QueueFunctionToThread(le_thread_Ref_t thread, le_event_DeferredFunc_t function, void* first,
                                    void* second) {
    lock_Take();
    loop_Queue(thread_LoopOf(thread), function, first, second);
    lock_Drop();
}

void le_event_QueueFunction(le_event_DeferredFunc_t function, void* first, void* second) {
    le_event_QueueFunctionToThread(le_thread_GetCurrent(), function, first, second);
}

le_result_t le_event_QueueFunctionToThreadUnique(le_thread_Ref_t thread, le_event_DeferredFunc_t function,
                                                 void* first, void* second) {
    lock_Take();
    Loop* loop = thread_LoopOf(thread);
    bool isDuplicate = loop_IsQueued(loop, function, first, second);
    if (!isDuplicate) loop_Queue(loop, function, first, second);
    lock_Drop();
    return isDuplicate ? LE_DUPLICATE : LE_OK;
}

/// Runs one handler. False if the turn has none left.
static bool continueTurn(Loop* loop) {
    if (loop->callsLeftInTurn > 0) {
        loop->callsLeftInTurn--;
        loop_RunNextCall(loop);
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
    Loop* loop = loop_Open(thread_MyLoop());
    for (;;) {
        if (!continueTurn(loop)) loop_BeginTurn(loop, -1);
    }
}

int le_event_GetFd(void) {
    return loop_Open(thread_MyLoop())->epollFd;
}

le_result_t le_event_ServiceLoop(void) {
    Loop* loop = loop_Open(thread_MyLoop());
    if (continueTurn(loop)) return LE_OK;
    loop_BeginTurn(loop, 0);
    return continueTurn(loop) ? LE_OK : LE_WOULD_BLOCK;
}

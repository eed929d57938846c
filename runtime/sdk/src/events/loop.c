#include "../basics/heap.h"
#include "../basics/lock.h"
#include "../containers/list.h"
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

Loop* loop_Open(Loop* loop) {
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

void loop_Queue(Loop* loop, le_event_DeferredFunc_t function, void* first, void* second) {
    Call* call = NEW(Call);
    *call = (Call){.function = function, .first = first, .second = second};
    le_dls_Queue(&loop->calls, &call->link);
    if (++loop->callCount == 1 && loop->isOpen) wake(loop);
}

bool loop_IsQueued(Loop* loop, le_event_DeferredFunc_t function, void* first, void* second) {
    EACH(Call, call, &loop->calls) {
        if (call->function == function && call->first == first && call->second == second) return true;
    }
    return false;
}

void loop_BeginTurn(Loop* loop, int timeout) {
    int count = TEMP_FAILURE_RETRY(epoll_wait(loop->epollFd, loop->ready, MAX_READY_PER_TURN, timeout));
    LE_FATAL_IF(count < 0, "Cannot wait for events: %m.");
    loop->readyCount = count;
    loop->nextReady = 0;
    lock_Take();
    loop->callsLeftInTurn = loop->callCount;
    lock_Drop();
}

void loop_RunNextCall(Loop* loop) {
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

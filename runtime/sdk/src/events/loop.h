// The state of one event loop: its queue of calls, and its epoll set.

#ifndef MK_LOOP_H
#define MK_LOOP_H

#include "../basics/system.h"

#include <sys/epoll.h>

#define MAX_READY_PER_TURN 32

/// A turn runs the calls that were queued when it began, then the descriptors that were ready. So neither
/// kind can starve the other, and every COMPONENT_INIT comes before the first message or timer.
typedef struct {
    // Other threads use these, under the lock.
    le_dls_List_t calls;
    size_t callCount;
    /// The descriptors are made on first need: many threads never run a loop.
    bool isOpen;
    /// Readable exactly while calls are queued.
    int wakeFd;

    int epollFd;
    size_t callsLeftInTurn;
    struct epoll_event ready[MAX_READY_PER_TURN];
    int readyCount;
    int nextReady;
    /// The context of the event handler or descriptor monitor that is running.
    void* runningContext;
} Loop;

/// Makes its descriptors, unless it has them. Only its own thread may.
Loop* loop_Open(Loop* loop);
/// Drops the calls that are still queued. The lock must be held.
void loop_Close(Loop* loop);

// The lock must be held for these two.
void loop_Queue(Loop* loop, le_event_DeferredFunc_t function, void* first, void* second);
bool loop_IsQueued(Loop* loop, le_event_DeferredFunc_t function, void* first, void* second);

/// Waits for work, for as long as epoll_wait would.
void loop_BeginTurn(Loop* loop, int timeout);
/// The queue must not be empty.
void loop_RunNextCall(Loop* loop);

#endif

// A thread's event loop, as the rest of the library sees it.

#ifndef MK_LOOP_H
#define MK_LOOP_H

#include "../private.h"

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

/// Drops the calls that are still queued. The lock must be held.
void loop_Close(Loop* loop);

/// The loop of a thread. For any but the calling thread, hold the lock while using it.
Loop* thread_LoopOf(le_thread_Ref_t thread);
Loop* thread_MyLoop(void);

/// Monitors join the epoll set of le_event_GetFd with their handle as data. The loop calls this with it.
void fdMonitor_Dispatch(le_fdMonitor_Ref_t monitor, uint32_t epollEvents);

#endif

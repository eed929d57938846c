#include "../basics/heap.h"
#include "../containers/handles.h"
#include "../containers/list.h"
#include "fd-monitor.h"
#include "loop.h"
#include "thread.h"

#include <poll.h>
#include <sys/eventfd.h>

// On Linux, poll and epoll give these the same bits.
#define SELECTABLE_EVENTS (POLLIN | POLLPRI | POLLOUT | POLLRDHUP)
#define UNMASKABLE_EVENTS (POLLERR | POLLHUP)

typedef struct {
    le_dls_Link_t link;
    le_fdMonitor_Ref_t handle;
    le_thread_Ref_t thread;
    char* name;
    int fd;
    /// What epoll watches. It refuses plain files, which are always ready, so those get a stand-in.
    int watchedFd;
    short events;
    le_fdMonitor_HandlerFunc_t handler;
    void* context;
} Monitor;

static Handles monitors = {.kind = "descriptor monitor"};

static __thread le_dls_List_t myMonitors;
static __thread bool hasMonitorCleanUp;
static __thread le_fdMonitor_Ref_t runningMonitor;

static Monitor* requireMine(le_fdMonitor_Ref_t handle) {
    Monitor* monitor = handle_Require(&monitors, handle);
    LE_FATAL_IF(monitor->thread != le_thread_GetCurrent(), "Monitor '%s' belongs to another thread.",
                monitor->name);
    return monitor;
}

static bool control(Monitor* monitor, int operation) {
    struct epoll_event event = {.events = monitor->events & SELECTABLE_EVENTS, .data.ptr = monitor->handle};
    return epoll_ctl(loop_Open(thread_MyLoop())->epollFd, operation, monitor->watchedFd, &event) == 0;
}

static void deleteMyMonitors(void* unused) {
    LE_UNUSED(unused);
    while (!le_dls_IsEmpty(&myMonitors)) le_fdMonitor_Delete(FIRST(&myMonitors, Monitor)->handle);
    hasMonitorCleanUp = false;
}

le_fdMonitor_Ref_t le_fdMonitor_Create(const char* name, int fd, le_fdMonitor_HandlerFunc_t handler,
                                       short events) {
    if (!hasMonitorCleanUp) thread_AtEnd(deleteMyMonitors, NULL);
    hasMonitorCleanUp = true;

    Monitor* monitor = NEW(Monitor);
    *monitor = (Monitor){.name = COPY(name), .fd = fd, .watchedFd = fd, .events = events, .handler = handler};
    monitor->thread = le_thread_GetCurrent();
    monitor->handle = handle_Create(&monitors, monitor);
    le_dls_Queue(&myMonitors, &monitor->link);

    bool isWatched = control(monitor, EPOLL_CTL_ADD);
    if (!isWatched && errno == EPERM) {
        monitor->watchedFd = eventfd(1, EFD_CLOEXEC);
        isWatched = control(monitor, EPOLL_CTL_ADD);
    }
    LE_FATAL_IF(!isWatched, "Monitor '%s' cannot watch descriptor %d: %m.", name, fd);
    return monitor->handle;
}

/// Whether the app closed the monitor's descriptor, and a newer monitor has one of the same number.
static bool isSuperseded(Monitor* monitor) {
    for (Monitor* newer = monitor; (newer = NEXT(&myMonitors, newer, Monitor));) {
        if (newer->watchedFd == monitor->watchedFd) return true;
    }
    return false;
}

void le_fdMonitor_Delete(le_fdMonitor_Ref_t handle) {
    Monitor* monitor = requireMine(handle);
    // This fails harmlessly if the descriptor is closed already.
    if (!isSuperseded(monitor)) control(monitor, EPOLL_CTL_DEL);
    if (monitor->watchedFd != monitor->fd) close(monitor->watchedFd);
    handle_Delete(&monitors, handle);
    le_dls_Remove(&myMonitors, &monitor->link);
    free(monitor->name);
    free(monitor);
}

static void setEvents(Monitor* monitor, short events) {
    if (events == monitor->events) return;
    monitor->events = events;
    LE_WARN_IF(!control(monitor, EPOLL_CTL_MOD), "Monitor '%s' has lost its descriptor: %m.", monitor->name);
}

void le_fdMonitor_Enable(le_fdMonitor_Ref_t handle, short events) {
    Monitor* monitor = requireMine(handle);
    setEvents(monitor, monitor->events | events);
}

void le_fdMonitor_Disable(le_fdMonitor_Ref_t handle, short events) {
    Monitor* monitor = requireMine(handle);
    setEvents(monitor, monitor->events & ~events);
}

void le_fdMonitor_SetDeferrable(le_fdMonitor_Ref_t handle, bool isDeferrable) {
    LE_UNUSED(isDeferrable);
    requireMine(handle);
}

void le_fdMonitor_SetContextPtr(le_fdMonitor_Ref_t handle, void* context) {
    requireMine(handle)->context = context;
    if (handle == runningMonitor) thread_MyLoop()->runningContext = context;
}

int le_fdMonitor_GetFd(le_fdMonitor_Ref_t handle) {
    Monitor* monitor = handle_Require(&monitors, handle);
    return monitor->fd;
}

le_fdMonitor_Ref_t le_fdMonitor_GetMonitor(void) {
    return runningMonitor;
}

void* le_fdMonitor_GetContextPtr(void) {
    return thread_MyLoop()->runningContext;
}

void fdMonitor_Dispatch(le_fdMonitor_Ref_t handle, uint32_t epollEvents) {
    // An earlier handler of this turn may have deleted the monitor, or disabled the event.
    Monitor* monitor = handle_Find(&monitors, handle);
    if (!monitor) return;
    short events = (short)(epollEvents & (uint32_t)(monitor->events | UNMASKABLE_EVENTS));
    if (!events) return;

    runningMonitor = handle;
    thread_MyLoop()->runningContext = monitor->context;
    monitor->handler(monitor->fd, events);
    runningMonitor = NULL;
}

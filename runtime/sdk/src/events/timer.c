#include "../basics/heap.h"
#include "../basics/lock.h"
#include "../containers/handles.h"
#include "../containers/list.h"
#include "thread.h"

#include <poll.h>
#include <sys/timerfd.h>

/// The running timers of one thread, soonest first, and the descriptor that fires for the first of them.
/// Apps do stop timers from other threads, so schedules and the timers on them are guarded by the lock.
typedef struct {
    le_dls_List_t timers;
    int fd;
    le_fdMonitor_Ref_t monitor;
} Schedule;

typedef struct {
    le_dls_Link_t link;
    le_timer_Ref_t handle;
    le_timer_ExpiryHandler_t handler;
    void* context;
    le_clk_Time_t interval;
    uint32_t repeatCount;
    uint32_t expiryCount;
    /// NULL while the timer is stopped.
    Schedule* schedule;
    le_clk_Time_t due;
} Timer;

static Handles timers = {.kind = "timer"};
static __thread Schedule* mySchedule;

static const le_clk_Time_t noTime = {0, 0};

static le_clk_Time_t timeLeft(const Timer* timer) {
    le_clk_Time_t now = le_clk_GetRelativeTime();
    return timer->schedule && le_clk_GreaterThan(timer->due, now) ? le_clk_Sub(timer->due, now) : noTime;
}

static void arm(Schedule* schedule) {
    struct itimerspec setting = {{0, 0}, {0, 0}};
    Timer* first = FIRST(&schedule->timers, Timer);
    if (first) {
        le_clk_Time_t left = timeLeft(first);
        setting.it_value.tv_sec = left.sec;
        // A value of zero would disarm it.
        setting.it_value.tv_nsec = left.usec * 1000 + 1;
    }
    LE_FATAL_IF(timerfd_settime(schedule->fd, 0, &setting, NULL) != 0, "Cannot set a timer: %m.");
}

static void unschedule(Timer* timer) {
    Schedule* schedule = timer->schedule;
    if (!schedule) return;
    bool wasFirst = le_dls_IsHead(&schedule->timers, &timer->link);
    le_dls_Remove(&schedule->timers, &timer->link);
    timer->schedule = NULL;
    if (wasFirst) arm(schedule);
}

static void reschedule(Timer* timer, Schedule* schedule, le_clk_Time_t due) {
    unschedule(timer);
    timer->schedule = schedule;
    timer->due = due;
    Timer* earlier = LAST(&schedule->timers, Timer);
    while (earlier && le_clk_GreaterThan(earlier->due, due))
        earlier = PREVIOUS(&schedule->timers, earlier, Timer);
    if (earlier) {
        le_dls_AddAfter(&schedule->timers, &earlier->link, &timer->link);
    } else {
        le_dls_Stack(&schedule->timers, &timer->link);
        arm(schedule);
    }
}

/// Counting from when it was due keeps a timer from drifting; but without an interval it would stay first.
static le_clk_Time_t nextDue(const Timer* timer) {
    bool hasInterval = le_clk_GreaterThan(timer->interval, noTime);
    return hasInterval ? le_clk_Add(timer->due, timer->interval) : le_clk_GetRelativeTime();
}

/// One expiry to a turn of the loop, so that a timer with a tiny interval leaves room for other work.
static void expireFirst(int fd, short events) {
    LE_UNUSED(fd);
    LE_UNUSED(events);
    le_timer_ExpiryHandler_t handler = NULL;
    le_timer_Ref_t handle = NULL;
    lock_Take();
    Timer* timer = FIRST(&mySchedule->timers, Timer);
    if (timer && le_clk_Equal(timeLeft(timer), noTime)) {
        handler = timer->handler;
        handle = timer->handle;
        timer->expiryCount++;
        if (timer->repeatCount == 0 || timer->expiryCount < timer->repeatCount) {
            reschedule(timer, mySchedule, nextDue(timer));
        } else {
            unschedule(timer);
        }
    } else {
        arm(mySchedule);
    }
    lock_Drop();
    if (handler) handler(handle);
}

static void closeMySchedule(void* unused) {
    LE_UNUSED(unused);
    lock_Take();
    DRAIN(Timer, timer, &mySchedule->timers) timer->schedule = NULL;
    lock_Drop();
    le_fdMonitor_Delete(mySchedule->monitor);
    close(mySchedule->fd);
    free(mySchedule);
    mySchedule = NULL;
}

static Schedule* openMySchedule(void) {
    if (mySchedule) return mySchedule;
    int fd = timerfd_create(CLOCK_BOOTTIME, TFD_CLOEXEC);
    // Kernels before 3.15 have no timers that count time in suspend.
    if (fd < 0) fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
    LE_FATAL_IF(fd < 0, "Cannot create a timer: %m.");
    mySchedule = NEW(Schedule);
    mySchedule->fd = fd;
    mySchedule->monitor = le_fdMonitor_Create("timers", fd, expireFirst, POLLIN);
    thread_AtEnd(closeMySchedule, NULL);
    return mySchedule;
}

/// Takes the lock, which the caller drops.
static Timer* lockTimer(le_timer_Ref_t handle) {
    lock_Take();
    return handle_Require(&timers, handle);
}

static le_result_t unlockWith(le_result_t result) {
    lock_Drop();
    return result;
}

static Timer snapshot(le_timer_Ref_t handle) {
    Timer copy = *lockTimer(handle);
    lock_Drop();
    return copy;
}

le_timer_Ref_t le_timer_Create(const char* name) {
    LE_UNUSED(name);
    Timer* timer = NEW(Timer);
    timer->repeatCount = 1;
    timer->handle = handle_Create(&timers, timer);
    return timer->handle;
}

void le_timer_Delete(le_timer_Ref_t handle) {
    Timer* timer = lockTimer(handle);
    unschedule(timer);
    handle_Delete(&timers, handle);
    lock_Drop();
    free(timer);
}

le_result_t le_timer_SetHandler(le_timer_Ref_t handle, le_timer_ExpiryHandler_t handler) {
    Timer* timer = lockTimer(handle);
    if (timer->schedule) return unlockWith(LE_BUSY);
    timer->handler = handler;
    return unlockWith(LE_OK);
}

le_result_t le_timer_SetContextPtr(le_timer_Ref_t handle, void* context) {
    Timer* timer = lockTimer(handle);
    if (timer->schedule) return unlockWith(LE_BUSY);
    timer->context = context;
    return unlockWith(LE_OK);
}

le_result_t le_timer_SetRepeat(le_timer_Ref_t handle, uint32_t count) {
    Timer* timer = lockTimer(handle);
    if (timer->schedule) return unlockWith(LE_BUSY);
    timer->repeatCount = count;
    return unlockWith(LE_OK);
}

le_result_t le_timer_SetWakeup(le_timer_Ref_t handle, bool wakes) {
    LE_UNUSED(wakes);
    return le_timer_IsRunning(handle) ? LE_BUSY : LE_OK;
}

le_result_t le_timer_SetInterval(le_timer_Ref_t handle, le_clk_Time_t interval) {
    Timer* timer = lockTimer(handle);
    if (timer->schedule) {
        le_clk_Time_t began = le_clk_Sub(timer->due, timer->interval);
        reschedule(timer, timer->schedule, le_clk_Add(began, interval));
    }
    timer->interval = interval;
    return unlockWith(LE_OK);
}

le_result_t le_timer_SetMsInterval(le_timer_Ref_t handle, uint32_t milliseconds) {
    return le_timer_SetInterval(handle, (le_clk_Time_t){milliseconds / 1000, milliseconds % 1000 * 1000});
}

void le_timer_Restart(le_timer_Ref_t handle) {
    Timer* timer = lockTimer(handle);
    timer->expiryCount = 0;
    reschedule(timer, openMySchedule(), le_clk_Add(le_clk_GetRelativeTime(), timer->interval));
    lock_Drop();
}

le_result_t le_timer_Start(le_timer_Ref_t handle) {
    if (lockTimer(handle)->schedule) return unlockWith(LE_BUSY);
    le_timer_Restart(handle);
    return unlockWith(LE_OK);
}

le_result_t le_timer_Stop(le_timer_Ref_t handle) {
    Timer* timer = lockTimer(handle);
    if (!timer->schedule) return unlockWith(LE_FAULT);
    unschedule(timer);
    return unlockWith(LE_OK);
}

static uint32_t toMilliseconds(le_clk_Time_t time) {
    return (uint32_t)time.sec * 1000 + (uint32_t)(time.usec / 1000);
}

bool le_timer_IsRunning(le_timer_Ref_t handle) {
    return snapshot(handle).schedule != NULL;
}

void* le_timer_GetContextPtr(le_timer_Ref_t handle) {
    return snapshot(handle).context;
}

uint32_t le_timer_GetExpiryCount(le_timer_Ref_t handle) {
    return snapshot(handle).expiryCount;
}

le_clk_Time_t le_timer_GetInterval(le_timer_Ref_t handle) {
    return snapshot(handle).interval;
}

uint32_t le_timer_GetMsInterval(le_timer_Ref_t handle) {
    return toMilliseconds(le_timer_GetInterval(handle));
}

le_clk_Time_t le_timer_GetTimeRemaining(le_timer_Ref_t handle) {
    Timer timer = snapshot(handle);
    return timeLeft(&timer);
}

uint32_t le_timer_GetMsTimeRemaining(le_timer_Ref_t handle) {
    return toMilliseconds(le_timer_GetTimeRemaining(handle));
}

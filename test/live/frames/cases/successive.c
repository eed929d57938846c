// These have three versions.
#include <sys/epoll.h>
#include <unistd.h>

#include "cases.h"

#if VERSION >= 3
#define NEWEST(...) __VA_ARGS__
#else
#define NEWEST(...)
#endif

static struct { NEWEST(long added;) long count; } State;

static long Count(int depth) {
    NEW(long second[6] = {20};)
    NEWEST(char third[300] = {30};)
    long own = depth;
    long below = depth > 0 ? Count(depth - 1) : Pause(0);
    return below + own NEW(+ second[0]) NEWEST(+ third[0]);
}

CASE(Successive) {
    State.count = 7;
    return Count(3) + State.count;
}

CASE(AddressInTheKernel) {
    NEW(long before[9] = {1};)
    long kept[2] = {5};
    NEW(long after[9] = {1};)
    int watcher = epoll_create1(0);
    struct epoll_event event = {.events = EPOLLOUT, .data.ptr = kept};
    epoll_ctl(watcher, EPOLL_CTL_ADD, STDOUT_FILENO, &event);
    event.data.ptr = NULL;
    WAIT_IF(true);
    epoll_wait(watcher, &event, 1, -1);
    close(watcher);
    return *(long*)event.data.ptr NEW(+ before[0] + after[0]);
}

void Endless(void) {
    NEWEST(long start = atol("1");)
    for (;;) {
        HCU_MANUAL_UPDATE_POINT();
        Note(0 NEWEST(+ start));
    }
}

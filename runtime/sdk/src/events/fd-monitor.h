// What the event loop needs of descriptor monitors.

#ifndef MK_FD_MONITOR_H
#define MK_FD_MONITOR_H

#include "../basics/system.h"

/// Monitors join the epoll set of le_event_GetFd with their handle as data. The loop calls this with it.
void fdMonitor_Dispatch(le_fdMonitor_Ref_t monitor, uint32_t epollEvents);

#endif

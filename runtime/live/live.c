// The part of live update that runs inside the process. It is one unit, linked into the executable so that it can stand
// in for functions of the C library and the SDK. It needs nothing but the C library.
//
// Each file uses only those above it.

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#ifndef MK_LIVE
#define MK_LIVE
#endif

#include <alloca.h>
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <link.h>
#include <linux/futex.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#include "frames/frames.h"
#include "include/hcu_headers.h"
#include "unit.h"

// Reading a patch.
#include "patch/reader.c"

// The process's code and memory.
#include "process/base.c"
#include "process/memory.c"
#include "process/text.c"
#include "process/modules.c"
#include "process/units.c"
#if defined(__x86_64__)
#include "process/cpu-x86-64.c"
#elif defined(__arm__)
#include "process/cpu-arm.c"
#else
#error "Live update needs x86-64 or 32-bit ARM."
#endif
#include "process/functions.c"
#include "process/adaptation.c"

// Its threads.
#include "threads/threads.c"
#include "threads/own.c"
#include "threads/gate.c"
#include "threads/signals.c"

// Its stacks.
#include "frames/stack.h"
#include "frames/point.c"
#include "frames/plan.c"
#include "frames/walk.c"
#include "frames/pointers.c"
#include "frames/steps.c"
#include "frames/rebuild.c"

// Making an update.
#include "update/search.c"
#include "update/imports.c"
#include "update/loader.c"
#include "update/change.c"
#include "update/guards.c"
#include "update/perform.c"
#include "update/requests.c"

// What sets one off.
#include "control/answers.c"
#include "control/connection.c"
#include "control/listener.c"
#include "control/static-requests.c"
#include "control/points.c"
#include "control/life.c"

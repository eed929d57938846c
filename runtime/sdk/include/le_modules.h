// Every module of the built-in SDK, with only the system headers that their declarations need.

#ifndef MK_LE_MODULES_H
#define MK_LE_MODULES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/types.h>

#include "le_config.h"
#include "le_basics.h"

#ifdef __cplusplus
extern "C" {
#endif
// What is declared here is all that the library exports.
#pragma GCC visibility push(default)

// The other modules build on these.
#include "le_log.h"
#include "le_clock.h"
#include "le_mem.h"
#include "le_thread.h"

#include "le_args.h"
#include "le_atomFile.h"
#include "le_atomic.h"
#include "le_base64.h"
#include "le_cdata.h"
#include "le_crc.h"
#include "le_dir.h"
#include "le_doublyLinkedList.h"
#include "le_eventLoop.h"
#include "le_exterr.h"
#include "le_fd.h"
#include "le_fdMonitor.h"
#include "le_fileLock.h"
#include "le_fs.h"
#include "le_hashmap.h"
#include "le_hex.h"
#include "le_json.h"
#include "le_messaging.h"
#include "le_mutex.h"
#include "le_path.h"
#include "le_pathIter.h"
#include "le_rand.h"
#include "le_safeRef.h"
#include "le_semaphore.h"
#include "le_signals.h"
#include "le_singlyLinkedList.h"
#include "le_test.h"
#include "le_timer.h"
#include "le_tty.h"
#include "le_utf8.h"

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif

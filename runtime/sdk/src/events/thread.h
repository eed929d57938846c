// What the library adds to le_thread for its own use.

#ifndef MK_THREAD_H
#define MK_THREAD_H

#include "loop.h"

/// Has the calling thread run `cleanUp` as it ends: after the app's destructors, and the newest first.
void thread_AtEnd(le_thread_Destructor_t cleanUp, void* context);

/// The loop of a thread. For any but the calling thread, hold the lock while using it.
Loop* thread_LoopOf(le_thread_Ref_t thread);
Loop* thread_MyLoop(void);

#endif

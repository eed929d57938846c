// Stack reconstruction: carries the frames of stopped threads over to the new versions of their functions.
// Only the thread that makes an update calls these. Nothing here uses the heap.
#ifndef MK_LIVE_FRAMES_H
#define MK_LIVE_FRAMES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FRAMES_MESSAGE_BYTES 400

/// A thread's place at a manual update point. It lies on that thread's stack.
typedef struct FramesPoint FramesPoint;

/// mk_live_UpdatePoint is defined here, in assembly. It returns at once while this word is zero, and otherwise calls
/// ReachManualPoint, which waits if an update is under way. The rest of the runtime defines both.
extern __attribute__((visibility("hidden"))) volatile int ManualPointsWanted;
__attribute__((visibility("hidden"))) void ReachManualPoint(FramesPoint* point);

/// One direction of one patch, with its addresses resolved.
typedef struct FramesPlan FramesPlan;

/// Gives the code that a reference of the patch names, or 0. For a function of the base, that is the version which the
/// base has, not the first one.
typedef uintptr_t (*FramesResolver)(void* context, uint32_t kind, uint32_t index, uint32_t detail);

/// Copies and checks the blob, which may be empty. Returns NULL if it is damaged, or there is no memory.
static FramesPlan* FramesLoad(const uint8_t* blob, size_t size, FramesResolver resolve, void* context);
static void FramesUnload(FramesPlan* plan);

/// A thread that waits in ReachManualPoint. One that rests in the event loop has no frame to go back to.
typedef struct {
    FramesPoint* point;
    /// Such as "thread 812 ('main')".
    const char* name;
    /// The lowest address to which its stack may grow, and the end of the stack.
    uintptr_t stackLow;
    uintptr_t stackHigh;
    /// No frame above this is ever returned to.
    uintptr_t resumesBelow;
} FramesThread;

/// Is told of a word that may be a pointer. It returns true to end the search.
typedef bool (*FramesFinder)(void* context, uintptr_t place, uintptr_t value);

/// Shows `found` each aligned word of the program's memory whose value is from `low` to `high`. It returns false if it
/// cannot search.
typedef bool (*FramesSearch)(void* context, uintptr_t low, uintptr_t high, FramesFinder found, void* finderContext);

typedef struct FramesWork FramesWork;

/// With all threads stopped, works out their new stacks, and changes nothing. If a frame cannot be carried over, it
/// returns NULL and says why. That may pass: the thread can be elsewhere when it next stops.
static FramesWork* FramesPrepare(const FramesPlan* plan, const FramesThread* threads, size_t threadCount, FramesSearch search,
                          void* searchContext, char message[FRAMES_MESSAGE_BYTES]);

/// One of these ends the work, before the threads go on. Neither can fail.
static void FramesCommit(FramesWork* work);
static void FramesCancel(FramesWork* work);

/// Takes over the plan of a lazy update. Frames that it leaves in old code are converted by the next immediate one.
static void FramesPutOff(FramesPlan* plan);

#endif

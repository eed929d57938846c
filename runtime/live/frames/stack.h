// What the files of this folder share: a stopped thread's frames, and the work of rebuilding them.
#ifndef MK_LIVE_FRAMES_STACK_H
#define MK_LIVE_FRAMES_STACK_H

#include "tables.h"

/// As mk_live_UpdatePoint pushes them. The stack pointer of its caller is just above.
typedef struct {
#ifdef __arm__
    /// Keeps the stack aligned to 8.
    uintptr_t padding;
#endif
    uintptr_t words[FRAMES_REGISTERS + 1];
} FramesRegisters;

/// The assembly in point.c knows this layout.
struct FramesPoint {
    /// Once an update has rebuilt the stack: where the registers now are.
    uintptr_t resumeAt;
    /// What belongs there, as far as the thread was still using that memory. The thread copies and unmaps it.
    void* rest;
    size_t restBytes;
#ifdef __arm__
    uintptr_t padding;
#endif
    FramesRegisters registers;
};

/// A copy of a stack, from the registers of its update point up to the first frame that no plan describes.
typedef struct {
    uintptr_t bottom;
    uintptr_t top;
    uint8_t* bytes;
} FramesImage;

typedef struct {
    const FramesPlan* plan;
    const FramesSite* site;
    /// It goes on in a new version, rather than in the same code.
    bool converts;
    uintptr_t cfa;
    uintptr_t newCfa;
    /// As they are when its call returns.
    FramesRegisters registers;
} FramesFrame;

/// The frames of an image, innermost first, and what one plan makes of them.
typedef struct FramesPass {
    struct FramesPass* next;
    const FramesThread* thread;
    FramesImage image;
    FramesFrame* frames;
    size_t frameCount;
    /// Those of the code that called the outermost frame, and its stack pointer.
    FramesRegisters outerRegisters;
    uintptr_t outerSp;
} FramesPass;

struct FramesWork {
    Pool scratch;
    /// The plans that were put off, oldest first, and then that of this update.
    const FramesPlan** plans;
    size_t planCount;
    FramesPass* passes;
    struct FramesResult* results;
    char* message;
};

static inline const FramesFunction* FramesFunctionOf(const FramesFrame* frame) {
    return &frame->plan->functions[frame->site->function];
}

static inline const char* FramesNameOf(const FramesFrame* frame) {
    return frame->plan->texts + FramesFunctionOf(frame)->name;
}

static inline const FramesSite* FramesNewSiteOf(const FramesFrame* frame) {
    return frame->converts ? &frame->plan->sites[frame->site->target] : frame->site;
}

/// Returns false.
__attribute__((format(printf, 2, 3))) static bool FramesRefuse(FramesWork* work, const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(work->message, FRAMES_MESSAGE_BYTES, format, arguments);
    va_end(arguments);
    return false;
}

static bool FramesRefuseMisfit(FramesWork* work, const FramesFrame* frame) {
    return FramesRefuse(work, "the frame of '%s' is not as the patch describes it", FramesNameOf(frame));
}

static bool FramesRefuseForMemory(FramesWork* work) {
    return FramesRefuse(work, "there is no memory in which to rebuild the stacks");
}

/// Zeroed memory that lasts as long as the work. Without any, the work is refused.
static void* FramesAllocate(FramesWork* work, size_t size) {
    void* memory = pool_Allocate(&work->scratch, size);
    if (memory == NULL) FramesRefuseForMemory(work);
    return memory;
}

#endif

// What the files of this folder share: a stopped thread's frames, and the work of rebuilding them.
#ifndef MK_LIVE_FRAMES_STACK_H
#define MK_LIVE_FRAMES_STACK_H

#include "tables.h"

// As mk_live_UpdatePoint pushes them. The stack pointer of its caller is just above.
typedef struct {
#ifdef __arm__
    // Keeps the stack aligned to 8.
    uintptr_t padding;
#endif
    uintptr_t words[FRAMES_REGISTERS + 1];
} FramesRegisters;

// The assembly in point.c knows this layout.
struct FramesPoint {
    // Once an update has rebuilt the stack: where the registers now are.
    uintptr_t resumeAt;
    // What belongs there, as far as the thread was still using that memory. The thread copies and unmaps it.
    void* rest;
    size_t restBytes;
#ifdef __arm__
    uintptr_t padding;
#endif
    FramesRegisters registers;
};

// A copy of a stack, from the registers of its update point up to the first frame that no plan describes.
typedef struct {
    uintptr_t bottom;
    uintptr_t top;
    uint8_t* bytes;
} FramesImage;

typedef struct {
    const FramesPlan* plan;
    const FramesSite* site;
    // It goes on in a new version, rather than in the same code.
    bool converts;
    uintptr_t cfa;
    uintptr_t newCfa;
    // As they are when its call returns.
    FramesRegisters registers;
} FramesFrame;

// The frames of an image, innermost first, and what one plan makes of them.
typedef struct FramesPass {
    struct FramesPass* next;
    const FramesThread* thread;
    FramesImage image;
    FramesFrame* frames;
    size_t frameCount;
    // Those of the code that called the outermost frame, and its stack pointer.
    FramesRegisters outerRegisters;
    uintptr_t outerSp;
} FramesPass;

struct FramesWork {
    struct FramesScratch* scratch;
    // The plans that were put off, oldest first, and then that of this update.
    const FramesPlan** plans;
    size_t planCount;
    FramesPass* passes;
    struct FramesResult* results;
    char* message;
};

// plan.c
void* FramesMap(size_t size);
const FramesFunction* FramesFunctionAt(const FramesPlan* plan, uintptr_t pc, uint32_t flags);
const FramesSite* FramesSiteAt(const FramesPlan* plan, uintptr_t pc);
uintptr_t FramesReturnAddress(const FramesPlan* plan, const FramesSite* site);

// scratch.c
void* FramesAllocate(FramesWork* work, size_t size);
bool FramesIsScratch(const FramesWork* work, uintptr_t address);
void FramesFreeScratch(FramesWork* work);
// These return false.
__attribute__((format(printf, 2, 3))) bool FramesRefuse(FramesWork* work, const char* format, ...);
bool FramesRefuseMisfit(FramesWork* work, const FramesFrame* frame);

// walk.c
// Gives NULL unless all those bytes are in the image.
uint8_t* FramesBytesAt(const FramesImage* image, uintptr_t address, size_t size);
bool FramesWalk(FramesWork* work, FramesPass* pass, size_t planIndex);
bool FramesCheckBeyond(FramesWork* work, const FramesPass* pass);

// pointers.c
bool FramesMovePointers(FramesWork* work, FramesPass* pass);
bool FramesCheckOtherPointers(FramesWork* work, FramesSearch search, void* context);

// steps.c
bool FramesBuildFrame(const FramesFrame* frame, const FramesImage* from, const FramesImage* to,
                      FramesRegisters* registers);

static inline const FramesFunction* FramesFunctionOf(const FramesFrame* frame)
{
    return &frame->plan->functions[frame->site->function];
}

static inline const char* FramesNameOf(const FramesFrame* frame)
{
    return frame->plan->texts + FramesFunctionOf(frame)->name;
}

static inline const FramesSite* FramesNewSiteOf(const FramesFrame* frame)
{
    return frame->converts ? &frame->plan->sites[frame->site->target] : frame->site;
}

#endif

// The memory and the message of one attempt. A stopped thread may hold the heap's lock, so the memory is mapped.
#include <stdarg.h>
#include <stdio.h>
#include <sys/mman.h>

#include "stack.h"

#define FRAMES_SCRATCH_BYTES 65536

struct FramesScratch {
    struct FramesScratch* next;
    size_t size;
    size_t used;
    uint64_t bytes[];
};

// The memory is zeroed. Without any, the work is refused.
void* FramesAllocate(FramesWork* work, size_t size)
{
    size = (size + 7) & ~(size_t)7;
    struct FramesScratch* scratch = work->scratch;
    if (scratch == NULL || size > scratch->size - scratch->used) {
        size_t capacity = size > FRAMES_SCRATCH_BYTES ? size : FRAMES_SCRATCH_BYTES;
        scratch = FramesMap(sizeof *scratch + capacity);
        if (scratch == NULL) {
            FramesRefuse(work, "there is no memory in which to rebuild the stacks");
            return NULL;
        }
        *scratch = (struct FramesScratch){.next = work->scratch, .size = capacity};
        work->scratch = scratch;
    }
    void* memory = (uint8_t*)scratch->bytes + scratch->used;
    scratch->used += size;
    return memory;
}

bool FramesIsScratch(const FramesWork* work, uintptr_t address)
{
    for (const struct FramesScratch* scratch = work->scratch; scratch != NULL; scratch = scratch->next) {
        if (address - (uintptr_t)scratch < sizeof *scratch + scratch->size) return true;
    }
    return false;
}

void FramesFreeScratch(FramesWork* work)
{
    while (work->scratch != NULL) {
        struct FramesScratch* scratch = work->scratch;
        work->scratch = scratch->next;
        munmap(scratch, sizeof *scratch + scratch->size);
    }
}

bool FramesRefuse(FramesWork* work, const char* format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(work->message, FRAMES_MESSAGE_BYTES, format, arguments);
    va_end(arguments);
    return false;
}

bool FramesRefuseMisfit(FramesWork* work, const FramesFrame* frame)
{
    return FramesRefuse(work, "the frame of '%s' is not as the patch describes it", FramesNameOf(frame));
}

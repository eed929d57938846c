// The tables of a plan, as docs/live-frames-format.md describes them. Offsets in a frame count from its CFA: the stack
// pointer as it was before the call.
#ifndef MK_LIVE_FRAMES_TABLES_H
#define MK_LIVE_FRAMES_TABLES_H

#include "frames.h"

#define FRAMES_VERSION 1

/// The registers that a call preserves: rbx, rbp and r12 to r15, or r4 to r11 and s16 to s31.
#ifdef __x86_64__
#define FRAMES_REGISTERS 6
#else
#define FRAMES_REGISTERS 24
#endif

/// The return address is numbered as one more register.
#define FRAMES_PC FRAMES_REGISTERS

typedef struct {
    uint32_t first;
    uint32_t count;
} FramesRows;

#define FRAMES_FUNCTION_REPLACED 1u
#define FRAMES_FUNCTION_SUCCESSOR 2u
#define FRAMES_FUNCTION_RETURNS_IN_MEMORY 4u

typedef struct {
    uint32_t name;
    uint32_t reference[3];
    uint32_t size;
    uint32_t flags;
    /// Why it has no sites, if that is so.
    uint32_t reason;
    /// The size of the arguments that it takes on the stack.
    uint32_t argumentBytes;
} FramesFunction;

#define FRAMES_SITE_CONVERTS 1u
#define FRAMES_SITE_KEEPS_RESULT_PLACE 2u

/// A call at which a frame can wait.
typedef struct {
    uint32_t function;
    uint32_t returnOffset;
    uint32_t frameSize;
    uint32_t flags;
    FramesRows saves;
    FramesRows places;
    FramesRows pointers;
    /// These rebuild the frame at another address, for the same code.
    FramesRows shiftSteps;
    /// These build that of the site `target`. If it does not convert, `reason` says why.
    FramesRows convertSteps;
    uint32_t target;
    uint32_t reason;
} FramesSite;

/// Where a frame keeps one of its caller's registers.
typedef struct {
    uint32_t reg;
    int32_t offset;
} FramesSave;

#define FRAMES_PLACE_CARRIED 1u
#define FRAMES_PLACE_AGGREGATE 2u
#define FRAMES_PLACE_HOLDS_POINTERS 4u

/// A local whose address is taken.
typedef struct {
    uint32_t name;
    int32_t offset;
    uint32_t size;
    uint32_t flags;
    uint32_t elementType;
    int32_t convertedOffset;
    /// Why it must not move, if that is so.
    uint32_t pin;
} FramesPlace;

#define FRAMES_POINTER_IN_REGISTER 1u
#define FRAMES_POINTER_DOUBTFUL 2u
#define FRAMES_POINTER_TO_POINTERS 4u
#define FRAMES_POINTER_DROPPED 8u

/// Words of a frame that may point to a local.
typedef struct {
    uint32_t name;
    int32_t offset;
    uint32_t count;
    uint32_t stride;
    uint32_t flags;
    uint32_t targetType;
} FramesPointers;

typedef enum {
    FRAMES_STEP_COPY,
    FRAMES_STEP_FILL,
    FRAMES_STEP_COPY_CONSTANT,
    FRAMES_STEP_STORE,
    FRAMES_STEP_SET_REGISTER,
    FRAMES_STEP_NUMBER,
    FRAMES_STEP_FRAME_ADDRESS,
    FRAMES_STEP_CODE_ADDRESS,
    FRAMES_STEP_OLD_BYTES,
    FRAMES_STEP_OLD_REGISTER,
    FRAMES_STEP_NEW_BYTES,
    FRAMES_STEP_CANARY,
    FRAMES_STEP_LOAD,
    FRAMES_STEP_GOT_ENTRY,
    FRAMES_STEP_ZERO_EXTEND,
    FRAMES_STEP_SIGN_EXTEND,
    FRAMES_STEP_ADD,
    FRAMES_STEP_SUBTRACT,
    FRAMES_STEP_MULTIPLY,
    FRAMES_STEP_AND,
    FRAMES_STEP_OR,
    FRAMES_STEP_XOR,
    FRAMES_STEP_SHIFT_LEFT,
    FRAMES_STEP_SHIFT_RIGHT,
} FramesOperation;

typedef struct {
    uint32_t operation;
    int32_t offset;
    uint32_t size;
    int32_t value;
} FramesStep;

typedef struct {
    uint32_t version;
    uint32_t functions;
    uint32_t sites;
    uint32_t saves;
    uint32_t places;
    uint32_t pointers;
    uint32_t steps;
    uint32_t textBytes;
} FramesCounts;

struct FramesPlan {
    FramesCounts count;
    const FramesFunction* functions;
    const FramesSite* sites;
    const FramesSave* saves;
    const FramesPlace* places;
    const FramesPointers* pointers;
    const FramesStep* steps;
    const char* texts;
    /// The entry of each function, with no Thumb bit, and that bit.
    uintptr_t* entries;
    uint8_t* thumbBits;
    /// The next of those that were put off.
    FramesPlan* next;
};

#endif

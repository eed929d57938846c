// On 32-bit ARM, most of the C library has no tables to unwind by, so a crash in strlen or abort hides who
// called it. Each return address on the stack is then tried as the place to go on from.

#include "arm-stack.h"

#ifdef __arm__

#define SEARCHED_WORDS 4096
/// A function that leaves its return address in the link register has pushed little.
#define MOST_LEAF_WORDS 32
/// A function such as printf pushes these before its return address.
#define ARGUMENT_REGISTERS 4

typedef struct {
    ucontext_t* context;
    /// Where the unwinder got stuck.
    struct link_map* stuckIn;
    Stack longest;
} CallerSearch;

/// Whether BL or BLX comes just before `address`. Other words on the stack point at data or at functions.
static bool followsCall(uintptr_t address) {
    if (address % 4 == 0) {
        uint32_t call = ((const uint32_t*)address)[-1];
        return (call & 0x0f000000) == 0x0b000000 || (call & 0x0ffffff0) == 0x012fff30 || call >> 25 == 0x7d;
    }
    if (address % 2 == 0) return false;
    const uint16_t* halves = (const uint16_t*)(address - 1) - 2;
    bool isDirect = (halves[0] & 0xf800) == 0xf000 && (halves[1] & 0xc000) == 0xc000;
    return isDirect || (halves[1] & 0xff87) == 0x4780;
}

static void tryCaller(CallerSearch* search, uintptr_t returnAddress, const uintptr_t* sp) {
    struct link_map* object = stack_ObjectAt(returnAddress - sizeof(uint32_t));
    if (!object || object == stack_ObjectAt((uintptr_t)abort) || !followsCall(returnAddress)) return;
    search->context->uc_mcontext.arm_pc = returnAddress;
    search->context->uc_mcontext.arm_sp = (uintptr_t)sp;
    Stack stack;
    stack_Unwind(search->context, &stack);
    stack.frames[0] = (returnAddress & ~(uintptr_t)1) - 1;
    if (stack.count > search->longest.count) search->longest = stack;
}

static void searchStack(void* job) {
    CallerSearch* search = job;
    const uintptr_t* sp = (const uintptr_t*)search->context->uc_mcontext.arm_sp;
    for (int i = 0; i < MOST_LEAF_WORDS; i++) tryCaller(search, search->context->uc_mcontext.arm_lr, sp + i);
    for (int i = 0; i < SEARCHED_WORDS; i++) {
        if (!stack_ObjectAt(sp[i])) continue;
        for (int above = 0; above <= ARGUMENT_REGISTERS; above++) tryCaller(search, sp[i], sp + i + 1 + above);
    }
}

/// Where the BL (in ARM code) or BLX (in Thumb code) that ends at `end` leads; 0 if it is neither.
static uintptr_t callTarget(uintptr_t end) {
    const uint16_t* halves = (const uint16_t*)end - 2;
    uint32_t first = halves[0];
    uint32_t second = halves[1];
    if ((first & 0xf800) == 0xf000 && (second & 0xd001) == 0xc000) {
        uint32_t sign = first >> 10 & 1;
        uint32_t top = sign << 2 | (~(second >> 13 ^ sign) & 1) << 1 | (~(second >> 11 ^ sign) & 1);
        uint32_t offset = top << 22 | (first & 0x3ff) << 12 | (second & 0x7ff) << 1;
        return (end & ~(uintptr_t)3) + (uintptr_t)((int32_t)(offset << 7) >> 7);
    }
    if (end % 4 != 0 || (second & 0xff00) != 0xeb00) return 0;
    return end + 4 + (uintptr_t)((int32_t)((second << 16 | first) << 8) >> 6);
}

/// The library that a frame is calling into through a linker's stub; NULL for any other call.
static struct link_map* libraryCalledBy(uintptr_t frame) {
    const uint32_t* stub = (const uint32_t*)callTarget(frame + 1);
    if (!stack_ObjectAt((uintptr_t)stub) || (*stub & 0xfffff000) != 0xe28fc000) return NULL;
    // add ip, pc, #n; add ip, ip, #n ...; ldr pc, [ip, #n]!
    uintptr_t slot = (uintptr_t)stub + 8;
    for (; (*stub & 0xfff0f000) == 0xe280c000; stub++) {
        uint32_t rotation = (*stub >> 8 & 0xf) * 2;
        slot += (*stub & 0xff) >> rotation | (*stub & 0xff) << ((32 - rotation) & 31);
    }
    return (*stub & 0xfffff000) == 0xe5bcf000 ? stack_ObjectAt(*(uintptr_t*)(slot + (*stub & 0xfff))) : NULL;
}

/// Calls that have returned leave their addresses behind. They lie below the frame that called the library.
static void dropLeftovers(void* job) {
    CallerSearch* search = job;
    Stack* stack = &search->longest;
    for (int i = stack->count - 1; i > 0; i--) {
        bool callsIt = search->stuckIn && libraryCalledBy(stack->frames[i]) == search->stuckIn;
        if (!callsIt || stack_ObjectAt(stack->frames[i - 1]) == search->stuckIn) continue;
        stack->count -= i;
        memmove(stack->frames, stack->frames + i, (size_t)stack->count * sizeof stack->frames[0]);
        return;
    }
}

void armStack_FindCallers(ucontext_t* context, Stack* stack) {
    CallerSearch search = {.context = context, .stuckIn = stack_ObjectAt(stack->frames[0])};
    for (int i = 1; i < stack->count; i++) {
        if (stack_ObjectAt(stack->frames[i]) != search.stuckIn) return;
    }
    stack_Attempt(searchStack, &search);
    // A true chain of calls leads back to where the C library started the thread. One address alone is chance.
    if (search.longest.count < 3) return;
    stack_Attempt(dropLeftovers, &search);
    stack_Append(stack, &search.longest);
}

#endif

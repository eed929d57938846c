// Entries, stubs and the thunk on 32-bit ARM, for ARM and Thumb-2 code, with either float ABI.

#define THIS_CPU PATCH_CPU_ARM
#define STUB_BYTES 24

/// The no-op at the start of a function.
typedef struct {
    uintptr_t place;
    /// Where the function goes on after it. Odd for Thumb.
    uintptr_t body;
    /// What a redirection writes to.
    Range written;
} Entry;

/// Each is one word. The far jump takes its target from the word after it, and the branch leads back to the far jump.
static const struct {
    uint32_t nop;
    uint32_t branch;
    uint32_t farJump;
} Instructions[2] = {
    {0xe1a00000, 0xeafffffc, 0xe51ff004},  // mov r0, r0;  b .-8;    ldr pc, [pc, #-4]
    {0x8000f3af, 0xbffaf7ff, 0xf000f8df},  // nop.w;       b.w .-8;  ldr.w pc, [pc, #0]
};

static bool entry_Find(uintptr_t function, uint32_t size, Entry* entry) {
    uintptr_t place = codeAddress(function);
    *entry = (Entry){place, function + 4, {place - MK_LIVE_SPARE_BYTES, place + 4}};
    return place % 4 == 0 && size >= 4 && *(const uint32_t*)place == Instructions[function & 1].nop;
}

static bool entry_Reaches(const Entry* entry, uintptr_t target) {
    (void)entry;
    (void)target;
    return true;
}

static void storeInstruction(uint32_t* place, uint32_t instruction) {
    if (*place == instruction) return;
    STORE(*place, instruction);
    __builtin___clear_cache((char*)place, (char*)(place + 1));
}

/// Safe while other threads run through it.
static void entry_Redirect(const Entry* entry, uintptr_t target) {
    uint32_t* place = (uint32_t*)entry->place;
    bool isThumb = entry->body & 1;
    if (target == entry->body) {
        storeInstruction(place, Instructions[isThumb].nop);
        return;
    }
    STORE(place[-1], (uint32_t)target);
    storeInstruction(place - 2, Instructions[isThumb].farJump);
    storeInstruction(place, Instructions[isThumb].branch);
}

/// A call as the stub and the thunk have saved it.
typedef struct {
#ifdef __ARM_PCS_VFP
    double vectors[8];
#endif
    uintptr_t staticChain;
    uintptr_t returnAddress;
    uintptr_t integers[4];
    uintptr_t padding;
    uintptr_t target;
    uintptr_t stack[48];
} SavedCall;

#ifdef __ARM_PCS_VFP
#define SAVE_VECTORS "vpush {d0-d7}\n .vsave {d0-d7}\n"
#define RESTORE_VECTORS "vpop {d0-d7}\n"
#else
#define SAVE_VECTORS ""
#define RESTORE_VECTORS ""
#endif

#ifdef __thumb__
#define RESTORE_MODE ".thumb\n"
#else
#define RESTORE_MODE ""
#endif

// Saves the rest of the call, asks mk_live_Dispatch where it goes, and jumps there. r0 holds the function.
__asm__(
    ".pushsection .text.mk_live_Thunk, \"ax\", %progbits\n"
    ".arm\n"
    ".align 2\n"
    ".globl mk_live_Thunk\n"
    ".hidden mk_live_Thunk\n"
    ".type mk_live_Thunk, %function\n"
    "mk_live_Thunk:\n"
    "    .fnstart\n"
    "    .pad #24\n"
    "    push {ip, lr}\n"
    "    .save {ip, lr}\n" SAVE_VECTORS
    "    mov r1, sp\n"
    "    bl mk_live_Dispatch\n" RESTORE_VECTORS
    "    str r0, [sp, #28]\n"
    "    pop {ip, lr}\n"
    "    pop {r0-r3}\n"
    "    add sp, sp, #4\n"
    "    pop {pc}\n"
    "    .fnend\n"
    ".size mk_live_Thunk, . - mk_live_Thunk\n" RESTORE_MODE ".popsection\n");

__attribute__((visibility("hidden"))) void mk_live_Thunk(void);

static void stub_Write(uint8_t* stub, const void* function) {
    const uint32_t code[STUB_BYTES / 4] = {
        0xe24dd008,  // sub sp, sp, #8
        0xe92d000f,  // push {r0-r3}
        0xe59f0000,  // ldr r0, [pc]
        0xe59ff000,  // ldr pc, [pc]
        (uint32_t)function,
        (uint32_t)mk_live_Thunk,
    };
    memcpy(stub, code, sizeof code);
}

typedef struct {
    uintptr_t words[COUNT_OF(((SavedCall*)0)->integers) + COUNT_OF(((SavedCall*)0)->stack)];
} StackArguments;

/// The handler's own parameters fill r0 to r3, so the call's words all go on the stack, and keep their alignment.
UNSANITIZED static void cpu_CallHandler(uintptr_t handler, void* entry, int active, uint64_t calls, const SavedCall* call) {
    StackArguments stack;
    const size_t inRegisters = COUNT_OF(call->integers);
    for (size_t i = 0; i < inRegisters; i++) stack.words[i] = call->integers[i];
    for (size_t i = 0; i < COUNT_OF(call->stack); i++) stack.words[inRegisters + i] = ((const volatile uintptr_t*)call->stack)[i];
#ifdef __ARM_PCS_VFP
    typedef void Handler(void*, int, uint64_t, StackArguments, double, double, double, double, double, double, double, double);
    const double* vectors = call->vectors;
    ((Handler*)handler)(entry, active, calls, stack, vectors[0], vectors[1], vectors[2], vectors[3],
                        vectors[4], vectors[5], vectors[6], vectors[7]);
#else
    typedef void Handler(void*, int, uint64_t, StackArguments);
    ((Handler*)handler)(entry, active, calls, stack);
#endif
}

static uintptr_t cpu_ThreadPointer(void) {
    return (uintptr_t)__builtin_thread_pointer();
}

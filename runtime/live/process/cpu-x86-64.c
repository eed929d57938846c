// Entries, stubs and the thunk on x86-64.

#define THIS_CPU PATCH_CPU_X86_64
#define STUB_BYTES 32
#define ENTRY_BYTES 5

/// The no-op at the start of a function.
typedef struct {
    uintptr_t place;
    /// Where the function goes on after it.
    uintptr_t body;
    /// What a redirection writes to.
    Range written;
} Entry;

static const uint8_t EntryNop[ENTRY_BYTES] = {0x0f, 0x1f, 0x44, 0x00, 0x00};

static bool entry_Find(uintptr_t function, uint32_t size, Entry* entry) {
    static const uint8_t endbr64[] = {0xf3, 0x0f, 0x1e, 0xfa};
    if (function % 8 != 0 || size < ENTRY_BYTES) return false;
    uintptr_t place = memcmp((void*)function, endbr64, sizeof endbr64) == 0 ? function + 8 : function;
    *entry = (Entry){place, place + ENTRY_BYTES, {place, place + 8}};
    return entry->body <= function + size && memcmp((void*)place, EntryNop, ENTRY_BYTES) == 0;
}

static bool entry_Reaches(const Entry* entry, uintptr_t target) {
    intptr_t distance = (intptr_t)(target - entry->body);
    return distance == (int32_t)distance;
}

/// Safe while other threads run through it.
static void entry_Redirect(const Entry* entry, uintptr_t target) {
    uint8_t jump[ENTRY_BYTES] = {0xe9};
    int32_t distance = (int32_t)(target - entry->body);
    memcpy(jump + 1, &distance, sizeof distance);
    uint64_t word = *(uint64_t*)entry->place;
    memcpy(&word, target == entry->body ? EntryNop : jump, ENTRY_BYTES);
    // In assembly, because TSan crashes on a store to code.
    __asm__ volatile("xchg %0, (%1)" : "+r"(word) : "r"(entry->place) : "memory");
}

/// A call as the thunk has saved it.
typedef struct {
    uintptr_t integers[6];
    uintptr_t vectorCount;
    uintptr_t staticChain;
    struct {
        double low;
        double high;
    } vectors[8];
    uintptr_t framePointer;
    uintptr_t returnAddress;
    uintptr_t stack[16];
} SavedCall;

// Saves the call, asks mk_live_Dispatch where it goes, and jumps there. %r11 holds the function.
// The jump is a `notrack` one, written as bytes for old assemblers.
__asm__(
    ".pushsection .text.mk_live_Thunk, \"ax\", @progbits\n"
    ".globl mk_live_Thunk\n"
    ".hidden mk_live_Thunk\n"
    ".type mk_live_Thunk, @function\n"
    "mk_live_Thunk:\n"
    "    .cfi_startproc\n"
    "    .byte 0xf3, 0x0f, 0x1e, 0xfa\n"
    "    push %rbp\n"
    "    .cfi_def_cfa_offset 16\n"
    "    .cfi_offset %rbp, -16\n"
    "    mov %rsp, %rbp\n"
    "    .cfi_def_cfa_register %rbp\n"
    "    sub $128, %rsp\n"
    "    .irp n, 0, 1, 2, 3, 4, 5, 6, 7\n"
    "    movups %xmm\\n, 16 * \\n(%rsp)\n"
    "    .endr\n"
    "    .irp register, r10, rax, r9, r8, rcx, rdx, rsi, rdi\n"
    "    push %\\register\n"
    "    .endr\n"
    "    mov %r11, %rdi\n"
    "    mov %rsp, %rsi\n"
    "    and $-16, %rsp\n"
    "    call mk_live_Dispatch\n"
    "    mov %rax, %r11\n"
    "    lea -192(%rbp), %rsp\n"
    "    .irp register, rdi, rsi, rdx, rcx, r8, r9, rax, r10\n"
    "    pop %\\register\n"
    "    .endr\n"
    "    .irp n, 0, 1, 2, 3, 4, 5, 6, 7\n"
    "    movups 16 * \\n(%rsp), %xmm\\n\n"
    "    .endr\n"
    "    leave\n"
    "    .cfi_def_cfa %rsp, 8\n"
    "    .byte 0x3e\n"
    "    jmp *%r11\n"
    "    .cfi_endproc\n"
    ".size mk_live_Thunk, . - mk_live_Thunk\n"
    ".popsection\n");

__attribute__((visibility("hidden"))) void mk_live_Thunk(void);

static void stub_Write(uint8_t* stub, const void* function) {
    // mov $function, %r11; jmp *0(%rip)
    static const uint8_t code[16] = {0x49, 0xbb, [10] = 0xff, 0x25};
    uintptr_t thunk = (uintptr_t)mk_live_Thunk;
    memcpy(stub, code, sizeof code);
    memcpy(stub + 2, &function, sizeof function);
    memcpy(stub + sizeof code, &thunk, sizeof thunk);
}

typedef struct {
    uintptr_t words[COUNT_OF(((SavedCall*)0)->stack)];
} StackArguments;

/// The handler's own parameters push three integers onto the stack, in front of what the caller put there.
UNSANITIZED static void cpu_CallHandler(uintptr_t handler, void* entry, int active, uint64_t calls, const SavedCall* call) {
    typedef uintptr_t Word;
    typedef void Handler(void*, int, uint64_t, Word, Word, Word, Word, Word, Word, StackArguments,
                         double, double, double, double, double, double, double, double);
    StackArguments stack;
    for (size_t i = 0; i < COUNT_OF(stack.words); i++) stack.words[i] = ((const volatile Word*)call->stack)[i];
    const Word* integers = call->integers;
    ((Handler*)handler)(entry, active, calls, integers[0], integers[1], integers[2], integers[3], integers[4], integers[5], stack,
                        call->vectors[0].low, call->vectors[1].low, call->vectors[2].low, call->vectors[3].low,
                        call->vectors[4].low, call->vectors[5].low, call->vectors[6].low, call->vectors[7].low);
}

static uintptr_t cpu_ThreadPointer(void) {
    uintptr_t pointer;
    __asm__("mov %%fs:0, %0" : "=r"(pointer));
    return pointer;
}

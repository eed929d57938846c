// Builds one new frame, by running the steps of its site on a small stack machine.

#define FRAMES_OPERANDS 32

typedef struct {
    const FramesFrame* frame;
    const FramesImage* from;
    const FramesImage* to;
    FramesRegisters* registers;
    uint64_t operands[FRAMES_OPERANDS];
    size_t depth;
    bool isSound;
} FramesMachine;

static void FramesPush(FramesMachine* machine, uint64_t value) {
    if (machine->depth == FRAMES_OPERANDS) machine->isSound = false;
    else machine->operands[machine->depth++] = value;
}

static uint64_t FramesPop(FramesMachine* machine) {
    if (machine->depth > 0) return machine->operands[--machine->depth];
    machine->isSound = false;
    return 0;
}

static void FramesCopy(FramesMachine* machine, void* to, const void* from, size_t size) {
    if (to == NULL || from == NULL) machine->isSound = false;
    else memcpy(to, from, size);
}

static void FramesPushBytes(FramesMachine* machine, const void* bytes, size_t size) {
    uint64_t value = 0;
    FramesCopy(machine, size <= sizeof value ? &value : NULL, bytes, size);
    FramesPush(machine, value);
}

static uint64_t FramesExtend(uint64_t value, uint32_t size, bool isSigned) {
    if (size == 0 || size >= sizeof value) return value;
    uint64_t sign = (uint64_t)1 << (size * 8 - 1);
    value &= sign * 2 - 1;
    return isSigned ? (value ^ sign) - sign : value;
}

static void FramesPushCanary(FramesMachine* machine) {
#ifdef __x86_64__
    uint64_t canary;
    __asm__("movq %%fs:40, %0" : "=r"(canary));
    FramesPush(machine, canary);
#else
    machine->isSound = false;
#endif
}

/// Takes the end of `movq symbol@GOTPCREL(%rip), %reg`, which the linker may have turned into `leaq`.
static void FramesPushGotEntry(FramesMachine* machine, const uint8_t* end) {
    int32_t distance;
    if (end == NULL) return;
    memcpy(&distance, end - sizeof distance, sizeof distance);
    if (end[-6] == 0x8d) FramesPush(machine, (uintptr_t)end + distance);
    else FramesPushBytes(machine, end[-6] == 0x8b ? (const void*)((uintptr_t)end + distance) : NULL, sizeof(uintptr_t));
}

static void FramesCalculate(FramesMachine* machine, uint32_t operation) {
    uint64_t right = FramesPop(machine);
    uint64_t left = FramesPop(machine);
    switch (operation) {
    case FRAMES_STEP_ADD: FramesPush(machine, left + right); break;
    case FRAMES_STEP_SUBTRACT: FramesPush(machine, left - right); break;
    case FRAMES_STEP_MULTIPLY: FramesPush(machine, left * right); break;
    case FRAMES_STEP_AND: FramesPush(machine, left & right); break;
    case FRAMES_STEP_OR: FramesPush(machine, left | right); break;
    case FRAMES_STEP_XOR: FramesPush(machine, left ^ right); break;
    case FRAMES_STEP_SHIFT_LEFT: FramesPush(machine, left << (right & 63)); break;
    case FRAMES_STEP_SHIFT_RIGHT: FramesPush(machine, left >> (right & 63)); break;
    default: machine->isSound = false;
    }
}

static const uint8_t* FramesPopAddress(FramesMachine* machine) {
    return (const uint8_t*)(uintptr_t)FramesPop(machine);
}

static void FramesRunStep(FramesMachine* machine, const FramesStep* step) {
    const FramesFrame* frame = machine->frame;
    uint8_t* newBytes = FramesBytesAt(machine->to, frame->newCfa + step->offset, step->size);
    const uint8_t* oldBytes = FramesBytesAt(machine->from, frame->cfa + step->value, step->size);
    bool isRegister = (uint32_t)step->value < FRAMES_REGISTERS;
    uint64_t value;

    switch (step->operation) {
    case FRAMES_STEP_COPY: FramesCopy(machine, newBytes, oldBytes, step->size); break;
    case FRAMES_STEP_FILL:
        if (newBytes == NULL) machine->isSound = false;
        else memset(newBytes, step->value, step->size);
        break;
    case FRAMES_STEP_COPY_CONSTANT: FramesCopy(machine, newBytes, FramesPopAddress(machine), step->size); break;
    case FRAMES_STEP_STORE:
        value = FramesPop(machine);
        FramesCopy(machine, newBytes, step->size <= sizeof value ? &value : NULL, step->size);
        break;
    case FRAMES_STEP_SET_REGISTER:
        value = FramesPop(machine);
        FramesCopy(machine, isRegister ? &machine->registers->words[step->value] : NULL, &value, sizeof(uintptr_t));
        break;
    case FRAMES_STEP_NUMBER: FramesPush(machine, (uint64_t)step->size << 32 | (uint32_t)step->value); break;
    case FRAMES_STEP_FRAME_ADDRESS: FramesPush(machine, frame->newCfa + step->offset); break;
    case FRAMES_STEP_CODE_ADDRESS:
        FramesPush(machine, frame->plan->entries[FramesNewSiteOf(frame)->function] + step->offset);
        break;
    case FRAMES_STEP_OLD_BYTES: FramesPushBytes(machine, oldBytes, step->size); break;
    case FRAMES_STEP_OLD_REGISTER:
        FramesPushBytes(machine, isRegister ? &frame->registers.words[step->value] : NULL, sizeof(uintptr_t));
        break;
    case FRAMES_STEP_NEW_BYTES: FramesPushBytes(machine, newBytes, step->size); break;
    case FRAMES_STEP_CANARY: FramesPushCanary(machine); break;
    case FRAMES_STEP_LOAD: FramesPushBytes(machine, FramesPopAddress(machine), step->size); break;
    case FRAMES_STEP_GOT_ENTRY: FramesPushGotEntry(machine, FramesPopAddress(machine)); break;
    case FRAMES_STEP_ZERO_EXTEND: FramesPush(machine, FramesExtend(FramesPop(machine), step->size, false)); break;
    case FRAMES_STEP_SIGN_EXTEND: FramesPush(machine, FramesExtend(FramesPop(machine), step->size, true)); break;
    default: FramesCalculate(machine, step->operation);
    }
}

/// `registers` are those of the caller, and become those of the frame.
static bool FramesBuildFrame(const FramesFrame* frame, const FramesImage* from, const FramesImage* to,
                      FramesRegisters* registers) {
    const FramesPlan* plan = frame->plan;
    const FramesSite* site = FramesNewSiteOf(frame);
    const FramesRegisters callers = *registers;
    FramesMachine machine = {.frame = frame, .from = from, .to = to, .registers = registers, .isSound = true};

    FramesRows steps = frame->converts ? frame->site->convertSteps : frame->site->shiftSteps;
    for (uint32_t i = 0; i < steps.count && machine.isSound; i++) FramesRunStep(&machine, &plan->steps[steps.first + i]);
    for (uint32_t i = 0; i < site->saves.count; i++) {
        const FramesSave* save = &plan->saves[site->saves.first + i];
        uint8_t* word = FramesBytesAt(to, frame->newCfa + save->offset, sizeof(uintptr_t));
        FramesCopy(&machine, word, &callers.words[save->reg], sizeof(uintptr_t));
    }
    registers->words[FRAMES_PC] = FramesReturnAddress(plan, site);
    return machine.isSound;
}

// Finds the frames of a stack. It starts at the update point, and goes outwards for as long as a plan describes the
// call to which each frame returns.

static uint8_t* FramesBytesAt(const FramesImage* image, uintptr_t address, size_t size) {
    if (address < image->bottom || address > image->top || size > image->top - address) return NULL;
    return image->bytes + (address - image->bottom);
}

/// Code that one plan replaces is current again if a later one, a revert, leads back to it.
static const FramesFunction* FramesReplacedAt(const FramesWork* work, size_t planIndex, uintptr_t pc) {
    const FramesFunction* function = FramesFunctionAt(work->plans[planIndex], pc, FRAMES_FUNCTION_REPLACED);
    for (size_t later = planIndex + 1; function != NULL && later < work->planCount; later++) {
        if (FramesFunctionAt(work->plans[later], pc, FRAMES_FUNCTION_SUCCESSOR) != NULL) return NULL;
    }
    return function;
}

static bool FramesIdentify(const FramesWork* work, size_t planIndex, uintptr_t pc, FramesFrame* frame) {
    for (size_t i = 0; i < work->planCount; i++) {
        frame->plan = work->plans[(planIndex + i) % work->planCount];
        frame->site = FramesSiteAt(frame->plan, pc);
        if (frame->site == NULL) continue;
        frame->converts = FramesReplacedAt(work, planIndex, pc) != NULL;
        return true;
    }
    return false;
}

/// Turns a frame's registers into those of its caller.
static bool FramesUnwind(const FramesImage* image, const FramesFrame* frame, FramesRegisters* registers) {
    for (uint32_t i = 0; i < frame->site->saves.count; i++) {
        const FramesSave* save = &frame->plan->saves[frame->site->saves.first + i];
        const uint8_t* word = FramesBytesAt(image, frame->cfa + save->offset, sizeof(uintptr_t));
        if (word == NULL) return false;
        memcpy(&registers->words[save->reg], word, sizeof(uintptr_t));
    }
    return frame->site->frameSize > 0 && frame->cfa <= image->top;
}

/// Counts the frames, and records them if the pass has room for them.
static bool FramesVisit(FramesWork* work, FramesPass* pass, size_t planIndex) {
    FramesFrame frame = {0};
    FramesRegisters* registers = &pass->outerRegisters;
    memcpy(registers, pass->image.bytes, sizeof *registers);
    pass->outerSp = pass->image.bottom + sizeof *registers;
    pass->frameCount = 0;
    for (uintptr_t lastPc = 0;; pass->frameCount++) {
        // A recursion returns to the same place again and again.
        uintptr_t pc = registers->words[FRAMES_PC];
        if ((pc != lastPc || pc == 0) && !FramesIdentify(work, planIndex, pc, &frame)) return true;
        if (frame.converts && frame.plan != work->plans[planIndex]) return FramesRefuseMisfit(work, &frame);
        lastPc = pc;
        frame.cfa = pass->outerSp + frame.site->frameSize;
        frame.registers = *registers;
        if (!FramesUnwind(&pass->image, &frame, registers)) return FramesRefuseMisfit(work, &frame);
        if (pass->frames != NULL) pass->frames[pass->frameCount] = frame;
        pass->outerSp = frame.cfa;
    }
}

static bool FramesWalk(FramesWork* work, FramesPass* pass, size_t planIndex) {
    if (!FramesVisit(work, pass, planIndex)) return false;
    pass->frames = FramesAllocate(work, pass->frameCount * sizeof(FramesFrame));
    return pass->frames != NULL && FramesVisit(work, pass, planIndex);
}

static bool FramesCheckForeignWord(FramesWork* work, const FramesPass* pass, uintptr_t word) {
    for (size_t i = 0; i < work->planCount; i++) {
        const FramesFunction* function = FramesReplacedAt(work, i, word);
        if (function == NULL) continue;
        const char* texts = work->plans[i]->texts;
        const char* reason = texts + function->reason;
        if (*reason == '\0') reason = "it reaches the update point through code whose frames are not known";
        return FramesRefuse(work, "'%s' is on the stack of %s, and %s", texts + function->name,
                            pass->thread->name, reason);
    }
    return true;
}

/// Further out, frames cannot be told apart, so any word that may return to replaced code refuses the update.
UNSANITIZED static bool FramesCheckBeyond(FramesWork* work, const FramesPass* pass) {
    if (!FramesCheckForeignWord(work, pass, pass->outerRegisters.words[FRAMES_PC])) return false;
    for (uintptr_t at = pass->outerSp; at + sizeof at <= pass->thread->resumesBelow; at += sizeof at) {
        if (!FramesCheckForeignWord(work, pass, *(const uintptr_t*)at)) return false;
    }
    return true;
}

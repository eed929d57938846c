// Reads the blob of a patch.

static bool FramesRowsFit(FramesRows rows, uint32_t count) {
    return rows.first <= count && rows.count <= count - rows.first;
}

static bool FramesSiteIsSound(const FramesSite* site, const FramesCounts* count) {
    return site->function < count->functions && site->target < count->sites && site->reason < count->textBytes &&
           site->frameSize <= INT32_MAX && FramesRowsFit(site->saves, count->saves) &&
           FramesRowsFit(site->places, count->places) && FramesRowsFit(site->pointers, count->pointers) &&
           FramesRowsFit(site->shiftSteps, count->steps) && FramesRowsFit(site->convertSteps, count->steps);
}

/// Offsets in frames are checked as they are used.
static bool FramesIndicesAreSound(const FramesPlan* plan) {
    const FramesCounts* count = &plan->count;
    bool isSound = count->textBytes > 0 && plan->texts[count->textBytes - 1] == '\0';
    for (uint32_t i = 0; i < count->functions; i++) {
        const FramesFunction* function = &plan->functions[i];
        isSound &= function->name < count->textBytes && function->reason < count->textBytes;
    }
    for (uint32_t i = 0; i < count->sites; i++) isSound &= FramesSiteIsSound(&plan->sites[i], count);
    for (uint32_t i = 0; i < count->saves; i++) isSound &= plan->saves[i].reg <= FRAMES_PC;
    for (uint32_t i = 0; i < count->places; i++) {
        isSound &= plan->places[i].name < count->textBytes && plan->places[i].pin < count->textBytes;
    }
    for (uint32_t i = 0; i < count->pointers; i++) isSound &= plan->pointers[i].name < count->textBytes;
    return isSound;
}

static uint64_t FramesBlobBytes(const FramesCounts* count) {
    return sizeof *count + (uint64_t)count->functions * sizeof(FramesFunction) +
           (uint64_t)count->sites * sizeof(FramesSite) + (uint64_t)count->saves * sizeof(FramesSave) +
           (uint64_t)count->places * sizeof(FramesPlace) + (uint64_t)count->pointers * sizeof(FramesPointers) +
           (uint64_t)count->steps * sizeof(FramesStep) + count->textBytes;
}

static void FramesFindTables(FramesPlan* plan, const void* tables) {
    plan->functions = tables;
    plan->sites = (const void*)(plan->functions + plan->count.functions);
    plan->saves = (const void*)(plan->sites + plan->count.sites);
    plan->places = (const void*)(plan->saves + plan->count.saves);
    plan->pointers = (const void*)(plan->places + plan->count.places);
    plan->steps = (const void*)(plan->pointers + plan->count.pointers);
    plan->texts = (const void*)(plan->steps + plan->count.steps);
}

static bool FramesResolveEntries(FramesPlan* plan, FramesResolver resolve, void* context) {
    for (uint32_t i = 0; i < plan->count.functions; i++) {
        const uint32_t* reference = plan->functions[i].reference;
        uintptr_t code = resolve(context, reference[0], reference[1], reference[2]);
        if (code == 0) return false;
#ifdef __arm__
        plan->thumbBits[i] = code & 1;
#endif
        plan->entries[i] = code - plan->thumbBits[i];
    }
    return true;
}

static FramesPlan* FramesLoad(const uint8_t* blob, size_t size, FramesResolver resolve, void* context) {
    FramesCounts count = {0};
    if (size > 0) {
        if (size < sizeof count) return NULL;
        memcpy(&count, blob, sizeof count);
        if (count.version != FRAMES_VERSION || FramesBlobBytes(&count) != size) return NULL;
    }
    FramesPlan* plan = memory_Allocate(sizeof *plan + count.functions * (sizeof(uintptr_t) + 1) + size);
    if (plan == NULL) return NULL;
    plan->count = count;
    if (size == 0) return plan;

    plan->entries = (uintptr_t*)(plan + 1);
    uint8_t* copy = memcpy(plan->entries + count.functions, blob, size);
    plan->thumbBits = copy + size;
    FramesFindTables(plan, copy + sizeof count);
    if (FramesIndicesAreSound(plan) && FramesResolveEntries(plan, resolve, context)) return plan;
    FramesUnload(plan);
    return NULL;
}

static void FramesUnload(FramesPlan* plan) {
    if (plan != NULL) memory_Free(plan);
}

static const FramesFunction* FramesFunctionAt(const FramesPlan* plan, uintptr_t pc, uint32_t flags) {
    for (uint32_t i = 0; i < plan->count.functions; i++) {
        const FramesFunction* function = &plan->functions[i];
        // The entry itself is a pointer to the function, and never a return address.
        uintptr_t offset = pc - plan->thumbBits[i] - plan->entries[i];
        if (offset > 0 && offset <= function->size && (function->flags & flags) == flags) return function;
    }
    return NULL;
}

static uintptr_t FramesReturnAddress(const FramesPlan* plan, const FramesSite* site) {
    return plan->entries[site->function] + plan->thumbBits[site->function] + site->returnOffset;
}

static const FramesSite* FramesSiteAt(const FramesPlan* plan, uintptr_t pc) {
    for (uint32_t i = 0; i < plan->count.sites; i++) {
        if (FramesReturnAddress(plan, &plan->sites[i]) == pc) return &plan->sites[i];
    }
    return NULL;
}

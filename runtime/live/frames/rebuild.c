// Works out the new stack of each stopped thread in a copy, and then puts it in place.

/// A stack that grows must leave this much for the calls that follow.
#define FRAMES_STACK_MARGIN 8192

struct FramesResult {
    struct FramesResult* next;
    FramesPoint* point;
    FramesImage image;
    void* rest;
    size_t restBytes;
};

static FramesPlan* FramesPutOffPlans;

/// There is one update at a time.
static FramesWork FramesCurrentWork;

static void FramesPutOff(FramesPlan* plan) {
    FramesPlan** last = &FramesPutOffPlans;
    while (*last != NULL) last = &(*last)->next;
    plan->next = NULL;
    *last = plan;
}

static bool FramesListPlans(FramesWork* work, const FramesPlan* newest) {
    size_t count = 1;
    for (const FramesPlan* plan = FramesPutOffPlans; plan != NULL; plan = plan->next) count++;
    work->plans = FramesAllocate(work, count * sizeof *work->plans);
    if (work->plans == NULL) return false;
    for (const FramesPlan* plan = FramesPutOffPlans; plan != NULL; plan = plan->next) work->plans[work->planCount++] = plan;
    work->plans[work->planCount++] = newest;
    return true;
}

static bool FramesCanConvert(FramesWork* work, const FramesPass* pass, const FramesFrame* frame) {
    const FramesSite* site = frame->site;
    const char* thread = pass->thread->name;
    if (!(site->flags & FRAMES_SITE_CONVERTS)) {
        return FramesRefuse(work, "%s is in '%s', %s", thread, FramesNameOf(frame), frame->plan->texts + site->reason);
    }
    bool awaitsStruct = frame > pass->frames && (FramesFunctionOf(frame - 1)->flags & FRAMES_FUNCTION_RETURNS_IN_MEMORY);
    if (awaitsStruct && !(site->flags & FRAMES_SITE_KEEPS_RESULT_PLACE)) {
        return FramesRefuse(work, "%s is in '%s', whose new version wants the result of '%s' in another place", thread,
                            FramesNameOf(frame), FramesNameOf(frame - 1));
    }
    return true;
}

/// Gives each frame its new address, from the outermost inwards. Returns the new bottom of the image, or 0.
static uintptr_t FramesLayOut(FramesWork* work, FramesPass* pass) {
    const FramesThread* thread = pass->thread;
    uintptr_t sp = pass->outerSp;
    for (FramesFrame* frame = pass->frames + pass->frameCount; frame-- > pass->frames;) {
        if (frame->converts && !FramesCanConvert(work, pass, frame)) return 0;
        frame->newCfa = sp;
        uintptr_t size = FramesNewSiteOf(frame)->frameSize;
        bool isDeeper = size > sp || sp - size < pass->image.bottom + sizeof(FramesRegisters);
        if (isDeeper && size + FRAMES_STACK_MARGIN > sp - thread->stackLow) {
            FramesRefuse(work, "the stack of %s is too small for the new frames, from '%s' on", thread->name,
                         FramesNameOf(frame));
            return 0;
        }
        sp -= size;
    }
    return sp - sizeof(FramesRegisters);
}

static bool FramesConverts(const FramesPass* pass) {
    for (size_t i = 0; i < pass->frameCount; i++) {
        if (pass->frames[i].converts) return true;
    }
    return false;
}

/// Makes a new image of the pass's frames. The arguments of the outermost lie in its caller's frame, and are part of it.
static bool FramesRebuild(FramesWork* work, FramesPass* pass, FramesImage* rebuilt) {
    const FramesFrame* outermost = &pass->frames[pass->frameCount - 1];
    uintptr_t top = pass->outerSp + FramesFunctionOf(outermost)->argumentBytes;
    if (top < pass->outerSp || top > pass->image.top) return FramesRefuseMisfit(work, outermost);
    uintptr_t bottom = FramesLayOut(work, pass);
    if (bottom == 0) return false;

    uint8_t* copy = FramesAllocate(work, top - pass->image.bottom);
    *rebuilt = (FramesImage){bottom, top, FramesAllocate(work, top - bottom)};
    if (copy == NULL || rebuilt->bytes == NULL) return false;
    pass->image.bytes = memcpy(copy, pass->image.bytes, top - pass->image.bottom);
    pass->image.top = top;
    if (!FramesMovePointers(work, pass)) return false;

    FramesRegisters registers = pass->outerRegisters;
    for (size_t i = pass->frameCount; i-- > 0;) {
        const FramesFrame* frame = &pass->frames[i];
        if (!FramesBuildFrame(frame, &pass->image, rebuilt, &registers)) return FramesRefuseMisfit(work, frame);
    }
    memcpy(rebuilt->bytes, &registers, sizeof registers);
    return true;
}

static bool FramesKeepResult(FramesWork* work, FramesPoint* point, FramesImage image) {
    struct FramesResult* result = FramesAllocate(work, sizeof *result);
    if (result == NULL) return false;
    *result = (struct FramesResult){.next = work->results, .point = point, .image = image};
    work->results = result;
    return true;
}

static bool FramesPrepareThread(FramesWork* work, const FramesThread* thread) {
    uint8_t* stack = (uint8_t*)&thread->point->registers;
    FramesImage image = {(uintptr_t)stack, thread->stackHigh, stack};
    for (size_t i = 0; i < work->planCount; i++) {
        FramesPass* pass = FramesAllocate(work, sizeof *pass);
        if (pass == NULL) return false;
        *pass = (FramesPass){.next = work->passes, .thread = thread, .image = image};
        if (!FramesWalk(work, pass, i) || (i == 0 && !FramesCheckBeyond(work, pass))) return false;
        if (!FramesConverts(pass)) continue;
        if (!FramesRebuild(work, pass, &image)) return false;
        work->passes = pass;
    }
    return image.bytes == stack || FramesKeepResult(work, thread->point, image);
}

/// Below its registers, a waiting thread is using its stack. What is to go there it must copy itself.
static bool FramesSetRestAside(FramesWork* work, struct FramesResult* result) {
    uintptr_t inUse = (uintptr_t)&result->point->registers;
    if (result->image.bottom >= inUse) return true;
    result->rest = memory_Map(0, inUse - result->image.bottom);
    if (result->rest == NULL) return FramesRefuseForMemory(work);
    result->restBytes = inUse - result->image.bottom;
    memcpy(result->rest, result->image.bytes, result->restBytes);
    return true;
}

static FramesWork* FramesPrepare(const FramesPlan* plan, const FramesThread* threads, size_t threadCount, FramesSearch search,
                          void* searchContext, char message[FRAMES_MESSAGE_BYTES]) {
    FramesWork* work = &FramesCurrentWork;
    *work = (FramesWork){.message = message};
    message[0] = '\0';
    bool isReady = threadCount == 0 || FramesListPlans(work, plan);
    for (size_t i = 0; isReady && i < threadCount; i++) isReady = FramesPrepareThread(work, &threads[i]);
    isReady = isReady && FramesCheckOtherPointers(work, search, searchContext);
    for (struct FramesResult* result = work->results; isReady && result != NULL; result = result->next) {
        isReady = FramesSetRestAside(work, result);
    }
    if (isReady) return work;
    FramesCancel(work);
    return NULL;
}

static void FramesCommit(FramesWork* work) {
    for (const struct FramesResult* result = work->results; result != NULL; result = result->next) {
        const FramesImage* image = &result->image;
        uintptr_t start = image->bottom + result->restBytes;
        memcpy((void*)start, image->bytes + result->restBytes, image->top - start);
        result->point->resumeAt = image->bottom;
        result->point->rest = result->rest;
        result->point->restBytes = result->restBytes;
    }
    pool_Free(&work->scratch);
    while (FramesPutOffPlans != NULL) {
        FramesPlan* plan = FramesPutOffPlans;
        FramesPutOffPlans = plan->next;
        FramesUnload(plan);
    }
}

static void FramesCancel(FramesWork* work) {
    for (const struct FramesResult* result = work->results; result != NULL; result = result->next) {
        if (result->rest != NULL) munmap(result->rest, result->restBytes);
    }
    pool_Free(&work->scratch);
}

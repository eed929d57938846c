// Stacks are not rebuilt: an immediate update is refused while a thread waits at a manual update point.

struct FramesPlan { char unused; };
struct FramesWork { char unused; };

EXPORTED void mk_live_UpdatePoint(void) {
    if (ManualPointsWanted) ReachManualPoint(__builtin_frame_address(0));
    __asm__ volatile("");
}

FramesPlan* FramesLoad(const uint8_t* blob, size_t size, FramesResolver resolve, void* context) {
    static FramesPlan plan;
    (void)blob, (void)size, (void)resolve, (void)context;
    return &plan;
}

FramesWork* FramesPrepare(const FramesPlan* plan, const FramesThread* threads, size_t threadCount, FramesSearch search,
                          void* searchContext, char message[FRAMES_MESSAGE_BYTES]) {
    static FramesWork work;
    (void)plan, (void)search, (void)searchContext;
    if (threadCount == 0) return &work;
    snprintf(message, FRAMES_MESSAGE_BYTES, "the stack of %s cannot be rebuilt; update lazily", threads[0].name);
    return NULL;
}

void FramesUnload(FramesPlan* plan) { (void)plan; }
void FramesCommit(FramesWork* work) { (void)work; }
void FramesCancel(FramesWork* work) { (void)work; }
void FramesPutOff(FramesPlan* plan) { (void)plan; }

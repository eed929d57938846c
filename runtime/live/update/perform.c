// Carries out a change: stops the threads if need be, makes the last checks, and commits.

#define LONGEST_RETRY_GAP (100 * MILLISECOND)

static bool perform_PrepareFrames(Change* change, FramesWork** work, Refusal* refusal) {
    size_t count = 0;
    FOR_EACH_THREAD(thread) count++;
    FramesThread* threads = POOL_NEW(change->scratch, FramesThread, count);
    char* names = pool_Allocate(change->scratch, count * THREAD_DESCRIPTION_BYTES);
    if (!threads || !names) return refuseForMemory(refusal);
    count = 0;
    FOR_EACH_THREAD(thread) {
        if (thread->isAtLoop) continue;
        char* name = names + count * THREAD_DESCRIPTION_BYTES;
        thread_Describe(thread, name, THREAD_DESCRIPTION_BYTES);
        Range stack = thread_Stack(thread);
        if (!stack.end) return refuse(refusal, "frame", "%s is not on its own stack, so its frames cannot be carried over", name);
        Range active;
        thread_ActiveFrames(thread, &active);
        threads[count++] = (FramesThread){thread->point, name, stack.start, stack.end, active.end};
    }
    char message[FRAMES_MESSAGE_BYTES];
    *work = FramesPrepare(*change->frames, threads, count, search_Memory, &change->maps, message);
    return *work || refuse(refusal, "frame", "%s", message);
}

static void perform_CommitFrames(Change* change, FramesWork* work) {
    if (change->isLazy) {
        FramesPutOff(*change->frames);
        *change->frames = NULL;
        return;
    }
    FramesCommit(work);
    FOR_EACH_THREAD(thread) {
        if (!thread->isAtLoop) STORE(thread->mustLeave, true);
    }
}

/// `mayPass` is set if a refusal depends on where the threads happen to be.
static bool perform_Check(Change* change, FramesWork** work, bool* mayPass, Refusal* refusal) {
    if (!change_StopsThreads(change)) return true;
    if (!guards_FindNoPointer(change, mayPass, refusal)) return false;
    *mayPass = true;
    if (patch_ChangesData(change->patch) && !guards_FindNoOldFrame(change, refusal)) return false;
    return change->isLazy || perform_PrepareFrames(change, work, refusal);
}

/// The threads are stopped if the change needs that, and they run again afterwards.
static bool perform_Attempt(Change* change, Stop* stop, bool* mayPass, Refusal* refusal) {
    Rewiring* rewirings = NULL;
    FramesWork* work = NULL;
    *mayPass = false;
    tables_Lock();
    bool isChecked = perform_Check(change, &work, mayPass, refusal);
    if (isChecked) *mayPass = false;
    bool isReady = isChecked && change_PlanRewiring(change, &rewirings, refusal) && rewiring_UnprotectCode(rewirings, refusal);
    if (isReady) {
        Microseconds start = time_Now();
        change_Commit(change, rewirings);
        stop_NotePause(stop, time_Now() - start);
        perform_CommitFrames(change, work);
        if (!change->isRevert) change_RunTransformers(change);
    } else if (work) {
        FramesCancel(work);
    }
    stop_Resume(stop);
    if (isReady) rewiring_ProtectCode(rewirings);
    tables_Unlock();
    return isReady;
}

/// `pause` is the longest time for which a thread was held.
static bool perform_Change(Change* change, Microseconds limit, bool mayRetry, Microseconds* pause, Refusal* refusal) {
    Stop stop = stop_Begin(limit);
    bool isDone = false;
    bool mayPass = false;
    for (Microseconds gap = MILLISECOND;; gap = time_Least(2 * gap, LONGEST_RETRY_GAP)) {
        // If time runs out in a retry, the earlier refusal is the true reason.
        Refusal late;
        if (change_StopsThreads(change) && !stop_AllThreads(&stop, mayPass ? &late : refusal)) break;
        isDone = perform_Attempt(change, &stop, &mayPass, refusal);
        if (isDone || !mayPass || !mayRetry || time_Now() + gap >= stop.deadline) break;
        time_Sleep(gap);
    }
    *pause = stop.longestPause;
    return isDone;
}

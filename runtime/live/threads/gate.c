// Stopping all threads at their update points. A thread leaves a point only through the gate.

typedef enum {
    GATE_OPEN,
    /// Event loops run on while slower threads gather.
    GATE_HOLDS_MANUAL_POINTS,
    GATE_HOLDS_ALL,
} GateState;

static int Gate;
/// Rises when a held thread may have been let go.
static int GateChanges;

/// Counts the reasons for a manual update point to do more than return.
volatile int ManualPointsWanted;

static bool gate_Holds(const Thread* thread) {
    int gate = LOAD(Gate);
    if (LOAD(thread->mustLeave)) return false;
    return gate == GATE_HOLDS_ALL || (gate == GATE_HOLDS_MANUAL_POINTS && !LOAD(thread->isAtLoop));
}

static void gate_Rest(Thread* self) {
    STORE(self->state, THREAD_RESTING);
    if (LOAD(Gate) != GATE_OPEN) futex_Announce(&Arrivals);
}

/// A thread declares itself running and then looks at the gate; the updater closes the gate and then looks at the threads.
/// So at least one of the two sees the other.
static void gate_Pass(Thread* self) {
    for (;;) {
        STORE(self->state, THREAD_RUNNING);
        if (!gate_Holds(self)) return;
        STORE(self->heldSince, (uint32_t)time_Now());
        STORE(self->state, THREAD_HELD);
        futex_Announce(&Arrivals);
        for (;;) {
            int seen = LOAD(GateChanges);
            if (LOAD(self->state) == THREAD_RUNNING) return;
            if (!gate_Holds(self)) break;
            futex_Wait(&GateChanges, seen, SECOND);
        }
    }
}

/// One request's attempts to stop the threads.
typedef struct {
    Microseconds limit;
    Microseconds deadline;
    /// When all threads were stopped, or 0 if they are not.
    Microseconds stoppedAt;
    Microseconds longestPause;
    unsigned seed;
    pid_t stranger;
} Stop;

static Stop stop_Begin(Microseconds limit) {
    Microseconds now = time_Now();
    FOR_EACH_THREAD(thread) thread->hasArrived = false;
    return (Stop){limit, now + limit, 0, 0, (unsigned)now, 0};
}

static void stop_NotePause(Stop* stop, Microseconds pause) {
    if (pause > stop->longestPause) stop->longestPause = pause;
}

static void stop_NoteHeld(Stop* stop, const Thread* thread) {
    if (LOAD(thread->state) != THREAD_HELD) return;
    uint32_t since = LOAD(thread->heldSince);
    stop_NotePause(stop, (uint32_t)time_Now() - since);
}

static void stop_SetGate(Stop* stop, GateState state) {
    int before = LOAD(Gate);
    if (before == (int)state) return;
    FOR_EACH_THREAD(thread) {
        if (state == GATE_OPEN || LOAD(thread->isAtLoop)) stop_NoteHeld(stop, thread);
    }
    STORE(Gate, state);
    if (before == GATE_OPEN) INCREMENT(ManualPointsWanted);
    if (state == GATE_OPEN) DECREMENT(ManualPointsWanted);
    if ((int)state < before) futex_Announce(&GateChanges);
}

static void stop_Resume(Stop* stop) {
    if (stop->stoppedAt) stop_NotePause(stop, time_Now() - stop->stoppedAt);
    stop->stoppedAt = 0;
    stop_SetGate(stop, GATE_OPEN);
}

typedef struct {
    int running;
    /// Of those, the ones that have no event loop to return to.
    int slow;
} Census;

static Census stop_Count(void) {
    Census census = {0, 0};
    FOR_EACH_THREAD(thread) {
        if (LOAD(thread->mustLeave) || LOAD(thread->state) == THREAD_RUNNING) {
            census.running++;
            census.slow += !LOAD(thread->isAtLoop);
        } else {
            thread->hasArrived = true;
        }
    }
    return census;
}

/// Closes the gate, and waits at most `patience` for all threads to be behind it.
static bool stop_Await(Stop* stop, Microseconds patience) {
    Microseconds end = time_Now() + patience;
    for (;;) {
        int arrivals = LOAD(Arrivals);
        int births = LOAD(ThreadBirths);
        bool holdsAll = LOAD(Gate) == GATE_HOLDS_ALL;
        Census census = stop_Count();
        if (holdsAll && census.running == 0 && births == LOAD(ThreadBirths)) {
            Microseconds now = time_Now();
            stop->stranger = strangers_Find();
            // A stranger may have made itself known meanwhile.
            if (!stop->stranger && births == LOAD(ThreadBirths)) {
                stop->stoppedAt = now;
                return true;
            }
        }
        stop_SetGate(stop, census.slow ? GATE_HOLDS_MANUAL_POINTS : GATE_HOLDS_ALL);
        if (!holdsAll && !census.slow) continue;
        Microseconds left = end - time_Now();
        if (left <= 0) return false;
        futex_Wait(&Arrivals, arrivals, left);
    }
}

/// A late thread may be waiting for a held one, as a client does for its server. Which one is unknown, so chance picks
/// a thread, and it runs to its next point. False if none is held.
static bool stop_LetOnePass(Stop* stop) {
    Thread* chosen = NULL;
    int held = 0;
    FOR_EACH_THREAD(thread) {
        if (LOAD(thread->state) == THREAD_HELD && rand_r(&stop->seed) % ++held == 0) chosen = thread;
    }
    if (!chosen) return false;
    stop_NoteHeld(stop, chosen);
    if (REPLACE(chosen->state, THREAD_HELD, THREAD_RUNNING)) futex_Announce(&GateChanges);
    return true;
}

/// Those that kept others waiting are named before those that only waited.
static int stop_Lateness(const Thread* thread) {
    if (!thread->hasArrived) return LOAD(thread->isAtLoop) ? 2 : 3;
    return LOAD(thread->state) == THREAD_RUNNING;
}

static bool stop_RefuseLate(const Stop* stop, Refusal* refusal) {
    int worst = 1;
    FOR_EACH_THREAD(thread) {
        if (stop_Lateness(thread) > worst) worst = stop_Lateness(thread);
    }
    if (stop->stranger && worst == 1) {
        return refuse(refusal, "late-thread", "thread %d was not started by pthread_create, and has reached no update point", stop->stranger);
    }
    char names[320] = "";
    FOR_EACH_THREAD(thread) {
        char name[THREAD_DESCRIPTION_BYTES];
        size_t used = strlen(names);
        if (stop_Lateness(thread) != worst || used + sizeof name + 2 > sizeof names) continue;
        thread_Describe(thread, name, sizeof name);
        snprintf(names + used, sizeof names - used, "%s%s", used ? ", " : "", name);
    }
    return refuse(refusal, "late-thread", "%s did not reach an update point within %d ms",
                  names[0] ? names : "a thread", (int)(stop->limit / MILLISECOND));
}

#define PASSES_PER_ROUND 8
#define PATIENCE_AFTER_PASS (MILLISECOND / 2)

/// Threads are held briefly at first, and twice as long in each round, up to a quarter of the limit. If it fails, all run on.
static bool stop_AllThreads(Stop* stop, Refusal* refusal) {
    for (Microseconds patience = MILLISECOND;; patience = time_Least(2 * patience, stop->limit / 4 + MILLISECOND)) {
        if (stop_Await(stop, time_Least(patience, stop->deadline - time_Now()))) return true;
        for (int pass = 0; pass < PASSES_PER_ROUND && stop_LetOnePass(stop); pass++) {
            if (stop_Await(stop, PATIENCE_AFTER_PASS)) return true;
        }
        bool isOver = time_Now() >= stop->deadline;
        if (isOver) stop_RefuseLate(stop, refusal);
        stop_Resume(stop);
        if (isOver) return false;
        time_Sleep(time_Least(patience / 2, stop->deadline - time_Now()));
    }
}

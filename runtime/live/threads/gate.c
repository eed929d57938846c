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
    if (LOAD(thread->mustLeave) || LOAD(thread->exemption)) return false;
    return gate == GATE_HOLDS_ALL || (gate == GATE_HOLDS_MANUAL_POINTS && !LOAD(thread->isAtLoop));
}

/// Set from before a thread rests at an update point until it has passed the gate.
static PER_THREAD volatile bool IsInPoint;

static void gate_Rest(Thread* self) {
    IsInPoint = true;
    STORE(self->state, THREAD_RESTING);
    if (LOAD(Gate) != GATE_OPEN) futex_Announce(&Arrivals);
}

/// A thread declares itself running and then looks at the gate; the updater closes the gate and then looks at the threads.
/// So at least one of the two sees the other.
static bool gate_TryToPass(Thread* self) {
    STORE(self->state, THREAD_RUNNING);
    return !gate_Holds(self);
}

/// True if the updater let this thread through, and false if the gate seems to have opened.
static bool gate_Wait(Thread* self) {
    STORE(self->heldSince, (uint32_t)time_Now());
    STORE(self->state, THREAD_HELD);
    futex_Announce(&Arrivals);
    for (;;) {
        int seen = LOAD(GateChanges);
        if (LOAD(self->state) == THREAD_RUNNING) return true;
        if (!gate_Holds(self)) return false;
        futex_Wait(&GateChanges, seen, SECOND);
    }
}

static void gate_Pass(Thread* self) {
    if (gate_TryToPass(self)) {
        IsInPoint = false;
        return;
    }
    // Otherwise the handler of a frequent signal would use up every turn that the thread is given.
    sigset_t signals = signals_BlockAll();
    while (!gate_TryToPass(self) && !gate_Wait(self)) continue;
    IsInPoint = false;
    pthread_sigmask(SIG_SETMASK, &signals, NULL);
}

/// One request's attempts to stop the threads.
typedef struct {
    Microseconds limit;
    Microseconds deadline;
    /// When all threads were stopped, or 0 if they are not.
    Microseconds stoppedAt;
    Microseconds longestPause;
    pid_t stranger;
    int exemptionCount;
} Stop;

static Stop stop_Begin(Microseconds limit) {
    FOR_EACH_THREAD(thread) thread->hasArrived = false;
    return (Stop){.limit = limit, .deadline = time_Now() + limit};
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
    FOR_EACH_THREAD(thread) STORE(thread->exemption, 0);
}

typedef struct {
    int running;
    /// Of those, the ones that have no event loop to return to.
    int slow;
    /// The earliest of those that are exempt, which are not counted.
    Thread* exempt;
} Census;

static Census stop_Count(void) {
    Census census = {0, 0, NULL};
    FOR_EACH_THREAD(thread) {
        int exemption = LOAD(thread->exemption);
        if (exemption) {
            if (!census.exempt || exemption < LOAD(census.exempt->exemption)) census.exempt = thread;
        } else if (LOAD(thread->mustLeave) || LOAD(thread->state) == THREAD_RUNNING) {
            census.running++;
            census.slow += !LOAD(thread->isAtLoop);
        } else {
            thread->hasArrived = true;
        }
    }
    return census;
}

/// Closes the gate, and waits for all threads to be behind it. It gives up when none has come for `patience`.
static bool stop_Await(Stop* stop, Microseconds patience) {
    Microseconds end = 0;
    for (int fewestRunning = INT_MAX;;) {
        int arrivals = LOAD(Arrivals);
        int births = LOAD(ThreadBirths);
        bool holdsAll = LOAD(Gate) == GATE_HOLDS_ALL;
        Census census = stop_Count();
        if (census.running == 0 && census.exempt) {
            // It may need those that were exempted after it, so they run on until it has stopped.
            STORE(census.exempt->exemption, 0);
            fewestRunning = INT_MAX;
            continue;
        }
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
        if (census.running < fewestRunning) {
            fewestRunning = census.running;
            end = time_Least(time_Now() + patience, stop->deadline);
        }
        Microseconds left = end - time_Now();
        if (left <= 0) return false;
        futex_Wait(&Arrivals, arrivals, left);
    }
}

/// A late thread may be waiting for a held one, as a client does for its server. That is most likely the one that came
/// first. If it is at a manual point, it runs on to the next. An event loop may need many turns, so it is exempt until
/// the others have stopped.
static void stop_LetOneGo(Stop* stop) {
    Thread* first = NULL;
    FOR_EACH_THREAD(thread) {
        if (LOAD(thread->state) != THREAD_HELD || LOAD(thread->exemption)) continue;
        if (!first || (int32_t)(LOAD(thread->heldSince) - LOAD(first->heldSince)) < 0) first = thread;
    }
    if (!first) return;
    stop_NoteHeld(stop, first);
    if (LOAD(first->isAtLoop)) STORE(first->exemption, ++stop->exemptionCount);
    else REPLACE(first->state, THREAD_HELD, THREAD_RUNNING);
    futex_Announce(&GateChanges);
}

/// Those that kept others waiting are named before those that only waited.
static int stop_Lateness(const Thread* thread) {
    if (!thread->hasArrived) return LOAD(thread->isAtLoop) ? 2 : 3;
    return LOAD(thread->state) == THREAD_RUNNING && !LOAD(thread->exemption);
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

#define FIRST_PATIENCE (MILLISECOND / 2)
#define WAITS_PER_ROUND 8

/// Patience starts short, for threads that wait for each other, and grows for those that are slow. After each round all
/// threads run freely for a while, and so they do if it fails.
static bool stop_AllThreads(Stop* stop, Refusal* refusal) {
    Microseconds patience = FIRST_PATIENCE;
    for (int waits = 1; !stop_Await(stop, patience); waits++) {
        if (time_Now() >= stop->deadline) {
            stop_RefuseLate(stop, refusal);
            stop_Resume(stop);
            return false;
        }
        if (waits % WAITS_PER_ROUND != 0) {
            stop_LetOneGo(stop);
        } else {
            stop_Resume(stop);
            time_Sleep(time_Least(patience, (stop->deadline - time_Now()) / 2));
        }
        patience += patience / 3;
    }
    return true;
}

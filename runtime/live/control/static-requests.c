// Updates that the program asks for itself, with HCU_STATIC_REQUEST_UPDATE_*.

#define UPDATE_FILE_PREFIX "mk_live_update_file_"
#define STATIC_TIME_LIMIT (5 * SECOND)

typedef enum { WISH_NONE, WISH_IMMEDIATE, WISH_LAZY } Wish;

/// A thread's request waits for its own next point, so the update begins just where the program says.
static PER_THREAD int MyWish;
/// One from a signal handler, or from a thread that has ended, is served by whichever thread comes first.
static int AnyonesWish;

static void wish_Make(int* place, Wish wish) {
    INCREMENT(ManualPointsWanted);
    if (__atomic_exchange_n(place, wish, __ATOMIC_SEQ_CST) != WISH_NONE) DECREMENT(ManualPointsWanted);
}

static Wish wish_Take(int* place) {
    Wish wish = __atomic_exchange_n(place, WISH_NONE, __ATOMIC_SEQ_CST);
    if (wish != WISH_NONE) DECREMENT(ManualPointsWanted);
    return wish;
}

static bool wish_IsWaiting(void) {
    return MyWish != WISH_NONE || LOAD(AnyonesWish) != WISH_NONE;
}

/// Of the files that the current code names, the one with the lowest version above the process's.
static const mk_live_UpdateFile* wish_NextFile(bool* namesAny) {
    const mk_live_UpdateFile* next = NULL;
    tables_Lock();
    for (const Unit* unit = Units; unit; unit = unit->next) {
        FOR_EACH_SYMBOL(symbol, unit) {
            bool isData = symbol->kind == MK_LIVE_CONSTANT || symbol->kind == MK_LIVE_VARIABLE;
            if (!isData || strncmp(symbol->name, UPDATE_FILE_PREFIX, strlen(UPDATE_FILE_PREFIX)) != 0) continue;
            const mk_live_UpdateFile* file = (const mk_live_UpdateFile*)symbol->address;
            *namesAny = *namesAny || file->version > 1;
            if (file->version > process_Version() && (!next || file->version < next->version)) next = file;
        }
    }
    tables_Unlock();
    return next;
}

typedef struct {
    Request request;
    const char* path;
    bool isDone;
} WishedUpdate;

static void wish_Apply(void* context) {
    WishedUpdate* update = context;
    Text patch = {.pool = &update->request.scratch};
    if (text_AddFile(&patch, update->path)) {
        update->isDone = request_Apply(&update->request, (Blob){(const uint8_t*)patch.bytes, (uint32_t)patch.length}, false);
    } else {
        refuse(&update->request.refusal, "system", "it cannot be read: %s", strerror(errno));
    }
    pool_Free(&update->request.scratch);
}

/// False if it has to wait for a later update point. Nobody else hears of a refusal, so it is printed.
static bool wish_ServeLocked(Wish wish, bool isAtPoint) {
    if (isAtPoint && LOAD(Self->mustLeave)) return false;
    bool namesAny = false;
    const mk_live_UpdateFile* file = wish_NextFile(&namesAny);
    if (!file && (namesAny || AppliedPatches)) return true;
    if (!file) {
        fprintf(stderr, "live update: an update was asked for, but no HCU_STATIC_UPDATE_FILE names a version above 1\n");
        return true;
    }
    WishedUpdate update = {.path = file->path};
    update.request = (Request){.isLazy = wish == WISH_LAZY, .limit = STATIC_TIME_LIMIT, .mayRetry = LOAD(LivingThreads) > 1,
                               .version = file->version, .mustNotStop = !isAtPoint};
    // On a thread of the runtime: this one's stack may be small, and is searched and rebuilt.
    int error = own_Start(&RequestThread, wish_Apply, &update);
    if (error) refuse(&update.request.refusal, "system", "the process cannot start a thread: %s", strerror(error));
    else pthread_join(RequestThread.handle, NULL);
    if (update.request.needsStop) return false;
    if (!update.isDone) fprintf(stderr, "live update: '%s' is refused: %s\n", update.path, update.request.refusal.message);
    return true;
}

static void wish_Serve(Wish wish, bool isAtPoint) {
    int cancelling;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancelling);
    sigset_t signals = signals_BlockAll();
    // The holder of the lock may be waiting for this thread to reach a point.
    bool isLocked = (isAtPoint ? pthread_mutex_lock : pthread_mutex_trylock)(&RequestLock) == 0;
    if (!isLocked || !wish_ServeLocked(wish, isAtPoint)) wish_Make(&MyWish, wish);
    if (isLocked) pthread_mutex_unlock(&RequestLock);
    pthread_sigmask(SIG_SETMASK, &signals, NULL);
    pthread_setcancelstate(cancelling, NULL);
}

/// The thread is resting at an update point.
static void wish_ServeWaiting(void) {
    Wish wish = wish_Take(&MyWish);
    if (wish == WISH_NONE) wish = wish_Take(&AnyonesWish);
    if (wish != WISH_NONE) wish_Serve(wish, true);
}

EXPORTED void mk_live_RequestUpdate(int isLazy) {
    int error = errno;
    Wish wish = isLazy ? WISH_LAZY : WISH_IMMEDIATE;
    if (IsOwnThread || signals_IsInHandler()) wish_Make(&AnyonesWish, wish);
    else if (isLazy) wish_Serve(wish, false);
    else wish_Make(&MyWish, wish);
    errno = error;
}

// Checking, applying and reverting, for whoever asks: a tool or the program itself.

/// One request at a time.
static pthread_mutex_t RequestLock = PTHREAD_MUTEX_INITIALIZER;

typedef struct {
    bool isLazy;
    Microseconds limit;
    /// False if no thread could be elsewhere at a second attempt.
    bool mayRetry;
    MapsSource maps;
    /// The process's version after applying, or 0 for the next.
    int version;
    /// The asker is running, so it must not be waited for.
    bool mustNotStop;
    Pool scratch;

    Microseconds pause;
    /// The patch that it checked or applied cannot be reverted.
    bool isIrreversible;
    Refusal refusal;
    /// It was refused only because of `mustNotStop`.
    bool needsStop;
} Request;

static bool program_HasInBase(const Program* program, const uint8_t* id) {
    FOR_EACH(other, program->base) {
        if (memcmp(*other, id, PATCH_ID_BYTES) == 0) return true;
    }
    return false;
}

static const Unit* program_FirstStrangeUnit(const Program* program) {
    const Unit* unit = Units;
    while (unit && program_HasInBase(program, unit->table.id)) unit = unit->next;
    return unit;
}

static bool program_StartsHere(const Program* program) {
    if (program->cpu != THIS_CPU || !Units || program->base.count != units_Count() || program_FirstStrangeUnit(program)) return false;
    FOR_EACH(id, program->base) {
        if (!units_WithId(*id)) return false;
    }
    return true;
}

static bool program_EndsHere(const Program* program) {
    if (program->base.count - program->dropped.count + program->added.count != units_Count()) return false;
    FOR_EACH(unit, program->added) {
        if (!units_WithId(unit->id)) return false;
    }
    for (uint32_t i = 0; i < program->base.count; i++) {
        bool isDropped = false;
        FOR_EACH(index, program->dropped) isDropped = isDropped || *index == i;
        if (!isDropped && !units_WithId(program->base.items[i])) return false;
    }
    return true;
}

static bool request_RefuseBase(const Program* programs, uint32_t count, Refusal* refusal) {
    const Program* nearest = NULL;
    for (const Program* program = programs; program != programs + count; program++) {
        if (program_EndsHere(program)) return refuse(refusal, "already-applied", "the process already runs the patch's new build");
        if (!nearest || strcmp(program->executable, program_invocation_short_name) == 0) nearest = program;
    }
    if (!nearest) return refuse(refusal, "wrong-base", "the patch changes no program");
    if (nearest->cpu != THIS_CPU) return refuse(refusal, "wrong-base", "the patch is for another CPU");
    const Unit* strange = program_FirstStrangeUnit(nearest);
    if (!strange) return refuse(refusal, "wrong-base", "the patch was made from another build: its '%s' has sources that the process lacks", nearest->executable);
    return refuse(refusal, "wrong-base", "the patch was made from another build of '%s': the process runs another version of %s/%s",
                  nearest->executable, strange->table.component, strange->table.file);
}

static bool request_MatchProgram(const Program* programs, uint32_t count, uint32_t* index, Refusal* refusal) {
    for (const Unit* unit = Units; unit; unit = unit->next) {
        if (units_WithId(unit->table.id) == unit) continue;
        return refuse(refusal, "unsupported", "the process has two copies of '%s' of '%s'", unit->table.file, unit->table.component);
    }
    for (*index = 0; *index < count; ++*index) {
        if (program_StartsHere(&programs[*index])) return true;
    }
    return request_RefuseBase(programs, count, refusal);
}

static bool request_Load(Request* request, Blob bytes, Patch* patch) {
    Refusal* refusal = &request->refusal;
    Allocator allocator = pool_Allocator(&request->scratch);
    PatchFile file;
    if (!loader_Accept(patch_ReadFile(bytes, allocator, &file), refusal)) return false;
    memcpy(patch->baseHash, file.baseHash, PATCH_HASH_BYTES);
    memcpy(patch->resultHash, file.resultHash, PATCH_HASH_BYTES);

    Program* programs = POOL_NEW(&request->scratch, Program, file.programs.count);
    if (!programs) return refuseForMemory(refusal);
    for (uint32_t i = 0; i < file.programs.count; i++) {
        if (!loader_Accept(patch_ReadProgram(file.programs.items[i], allocator, &programs[i]), refusal)) return false;
    }
    uint32_t index = 0;
    tables_Lock();
    bool isFound = request_MatchProgram(programs, file.programs.count, &index, refusal);
    tables_Unlock();
    return isFound && loader_Load(patch, file.programs.items[index], &request->scratch, refusal);
}

static bool request_Plan(Request* request, Patch* patch, bool isRevert, Change* change) {
    const Direction* direction = isRevert ? &patch->program.backward : &patch->program.forward;
    FramesPlan** frames = isRevert ? &patch->backwardFrames : &patch->forwardFrames;
    *change = (Change){patch, isRevert, request->isLazy, direction, frames, request->maps, &request->scratch, NULL};
    Refusal* refusal = &request->refusal;
    if (isRevert && patch->program.transformers.count > 0) {
        return refuse(refusal, "unsupported", "the patch cannot be reverted, because the transformer of '%s' has run",
                      patch->program.transformers.items[0].name);
    }
    if (direction->whyNot[0]) return refuse(refusal, "unsupported", "%s", direction->whyNot);
    if (request->isLazy && direction->whyNotLazily[0]) return refuse(refusal, "unsupported", "%s", direction->whyNotLazily);
    request->needsStop = request->mustNotStop && change_StopsThreads(change);
    if (request->needsStop) return refuse(refusal, "unsupported", "the update has to wait for an update point");
    return change_FindOutgoing(change, refusal);
}

static bool request_Perform(Request* request, Change* change) {
    if (!perform_Change(change, request->limit, request->mayRetry, &request->pause, &request->refusal)) return false;
    loader_UnloadFrames(change->frames);
    return true;
}

static bool request_Apply(Request* request, Blob bytes, bool onlyChecks) {
    // A patch that is not applied leaves its record for the next.
    static Patch* patch;
    if (!patch || patch->wasApplied) patch = POOL_NEW(&Lasting, Patch, 1);
    if (!patch) return refuseForMemory(&request->refusal);
    *patch = (Patch){.version = request->version ? request->version : process_Version() + 1};

    Change change;
    bool isPlanned = request_Load(request, bytes, patch) && request_Plan(request, patch, false, &change);
    request->isIrreversible = isPlanned && !patch_IsRevertible(patch);
    if (!isPlanned || onlyChecks || !request_Perform(request, &change)) {
        loader_Unload(patch);
        return isPlanned && onlyChecks;
    }
    loader_RegisterUnwindTables(patch);
    return true;
}

/// The patch stays loaded: a thread may be inside its code, and memory may point to its strings.
static bool request_Revert(Request* request) {
    if (!AppliedPatches) return refuse(&request->refusal, "nothing-to-revert", "no live patch is applied");
    Change change;
    return request_Plan(request, AppliedPatches, true, &change) && request_Perform(request, &change);
}

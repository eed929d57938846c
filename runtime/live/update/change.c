// One step of the process's history: applying a patch, or reverting it. All of it is planned before any thread stops.

/// Newest first.
static Patch* AppliedPatches;
static Patch* LoadedPatches;

/// Code that is not that of the current build, and may still be running.
typedef struct OldCode {
    struct OldCode* next;
    const char* name;
    Range code;
    /// NULL if it never had another version or a handler.
    const Function* function;
    /// The patch that replaced it and can bring it back, or NULL.
    const Patch* replacedBy;
} OldCode;

static OldCode* OldCodes;

typedef struct {
    Patch* patch;
    bool isRevert;
    bool isLazy;
    const Direction* direction;
    FramesPlan** frames;
    MapsSource maps;
    /// Lasts as long as the request.
    Pool* scratch;
    /// What this change makes old.
    OldCode* outgoing;
} Change;

static int process_Version(void) {
    return AppliedPatches ? AppliedPatches->version : 1;
}

/// Whether older code would misread the data after the patch.
static bool patch_ChangesData(const Patch* patch) {
    return patch->program.moves.count > 0 || patch->program.transformers.count > 0;
}

static bool change_StopsThreads(const Change* change) {
    return !change->isLazy || patch_ChangesData(change->patch) || change->direction->guards.count > 0;
}

static void patch_SwapUnits(Patch* patch, bool isRevert) {
    FOR_EACH(index, patch->program.dropped) {
        if (isRevert) units_Add(patch->base[*index]);
        else units_Remove(patch->base[*index]);
    }
    for (uint32_t i = 0; i < patch->program.added.count; i++) {
        if (isRevert) units_Remove(&patch->added[i]);
        else units_Add(&patch->added[i]);
    }
}

static bool change_NoteOutgoing(Change* change, const char* name, const Function* function, uintptr_t start, uint32_t size) {
    OldCode* old = POOL_NEW(&change->patch->pool, OldCode, 1);
    if (!old) return false;
    Range code = {codeAddress(start), codeAddress(start) + size};
    *old = (OldCode){change->outgoing, name, code, function, change->isRevert ? NULL : change->patch};
    change->outgoing = old;
    return true;
}

static bool change_NoteIfRemoved(Change* change, const mk_live_Symbol* symbol) {
    if (symbol->kind != MK_LIVE_FUNCTION || units_SymbolAt(symbol->address, MK_LIVE_FUNCTION)) return true;
    const Function* function = functions_At(symbol->address);
    if (function) return change_NoteOutgoing(change, symbol->name, function, function->newest->start, function->newest->size);
    return change_NoteOutgoing(change, symbol->name, NULL, symbol->address, symbol->size);
}

static bool change_FindOutgoing(Change* change, Refusal* refusal) {
    Patch* patch = change->patch;
    bool hasMemory = true;
    tables_Lock();
    for (uint32_t i = 0; i < patch->program.switches.count; i++) {
        const Function* function = patch->switches[i].function;
        hasMemory &= change_NoteOutgoing(change, function->forHandler.name, function, function->newest->start, function->newest->size);
    }
    patch_SwapUnits(patch, change->isRevert);
    for (uint32_t i = 0; i < (change->isRevert ? patch->program.added.count : patch->program.dropped.count); i++) {
        const Unit* leaving = change->isRevert ? &patch->added[i] : patch->base[patch->program.dropped.items[i]];
        FOR_EACH_SYMBOL(symbol, leaving) hasMemory &= change_NoteIfRemoved(change, symbol);
    }
    patch_SwapUnits(patch, !change->isRevert);
    tables_Unlock();
    return hasMemory || refuseForMemory(refusal);
}

/// The tables must stay locked from here to the commit, because a library that is loaded may bring handlers.
static bool change_PlanRewiring(const Change* change, Rewiring** list, Refusal* refusal) {
    Patch* patch = change->patch;
    *list = NULL;
    for (uint32_t i = 0; i < patch->program.switches.count; i++) {
        LoadedSwitch* loaded = &patch->switches[i];
        Rewiring* item = rewiring_For(list, loaded->function, change->scratch);
        if (!item) return refuseForMemory(refusal);
        item->newest = change->isRevert ? loaded->version.older : &loaded->version;
    }
    patch_SwapUnits(patch, change->isRevert);
    bool isPlanned = adaptation_Plan(list, change->scratch, refusal);
    patch_SwapUnits(patch, !change->isRevert);
    return isPlanned;
}

static void copyBits(uint8_t* to, uint64_t toBit, const uint8_t* from, uint64_t fromBit, uint32_t count) {
    for (; count > 0; count--, toBit++, fromBit++) {
        unsigned bit = from[fromBit / 8] >> fromBit % 8 & 1;
        to[toBit / 8] = (uint8_t)((to[toBit / 8] & ~(1u << toBit % 8)) | bit << toBit % 8);
    }
}

static void change_Move(const Change* change, const Move* move) {
    uint8_t* old = (uint8_t*)loader_Address(change->patch, move->from);
    uint8_t* new = (uint8_t*)loader_Address(change->patch, move->to);
    FOR_EACH(copy, move->copies) {
        for (uint64_t i = 0; i < copy->count; i++) {
            uint64_t oldAt = copy->oldOffset + i * copy->oldStride;
            uint64_t newAt = copy->newOffset + i * copy->newStride;
            if (copy->inBits && change->isRevert) copyBits(old, oldAt, new, newAt, copy->size);
            else if (copy->inBits) copyBits(new, newAt, old, oldAt, copy->size);
            else if (change->isRevert) memcpy(old + oldAt, new + newAt, copy->size);
            else memcpy(new + newAt, old + oldAt, copy->size);
        }
    }
}

/// What an older version uses is not known here, so once data changes only the newest can run.
static void change_UpdatePresence(const Change* change) {
    const Patch* patch = change->patch;
    for (uint32_t i = 0; change->isRevert && i < patch->program.switches.count; i++) STORE(patch->switches[i].version.absentSince, patch);
    if (!patch_ChangesData(patch)) return;
    for (Function* function = Functions; function; function = function->next) {
        for (Version* version = function->newest; version; version = version->older) {
            if (change->isRevert && version->absentSince == patch) STORE(version->absentSince, NULL);
            if (!change->isRevert && version != function->newest && !version->absentSince) STORE(version->absentSince, patch);
        }
        STORE(function->active, function->newest);
    }
}

static void change_Record(Change* change) {
    Patch* patch = change->patch;
    patch_SwapUnits(patch, change->isRevert);
    if (change->isRevert) {
        AppliedPatches = patch->earlier;
    } else {
        patch->earlier = AppliedPatches;
        patch->wasApplied = true;
        patch->wasLazy = change->isLazy;
        patch->appliedAt = time_Now();
        patch->older = LoadedPatches;
        AppliedPatches = LoadedPatches = patch;
    }
    for (OldCode** link = &OldCodes;;) {
        if (!*link) {
            *link = change->outgoing;
            return;
        }
        if ((*link)->replacedBy == patch) *link = (*link)->next;
        else link = &(*link)->next;
    }
}

/// It cannot fail. The code of `rewirings` must be writable.
static void change_Commit(Change* change, const Rewiring* rewirings) {
    const Program* program = &change->patch->program;
    FOR_EACH(move, program->moves) change_Move(change, move);
    rewiring_Commit(rewirings);
    change_UpdatePresence(change);
    change_Record(change);
}

static void change_RunTransformers(const Change* change) {
    FOR_EACH(transformer, change->patch->program.transformers) {
        void (*transform)(const void*) = (void (*)(const void*))loader_Address(change->patch, transformer->function);
        transform((const void*)loader_Address(change->patch, transformer->argument));
    }
}

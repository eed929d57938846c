// Brings a patch into memory and links it. Nothing that the program can see changes here.

typedef struct {
    Function* function;
    Version version;
} LoadedSwitch;

typedef struct Patch {
    /// The one applied before it.
    struct Patch* earlier;
    /// The one loaded before it, even if that has been reverted.
    struct Patch* older;
    Pool pool;
    uint8_t baseHash[PATCH_HASH_BYTES];
    uint8_t resultHash[PATCH_HASH_BYTES];
    Program program;
    /// Each of these runs beside the program's list of the same name.
    Unit** base;
    uintptr_t* imports;
    Range* images;
    Unit* added;
    LoadedSwitch* switches;

    /// NULL once it belongs to the code that rebuilds stacks.
    FramesPlan* forwardFrames;
    FramesPlan* backwardFrames;
    /// The process's version once it is applied.
    int version;
    bool wasApplied;
    bool wasLazy;
    Microseconds appliedAt;
} Patch;

static bool patch_IsRevertible(const Patch* patch) {
    return patch->program.transformers.count == 0 && !patch->program.backward.whyNot[0];
}

static bool loader_RefuseDamaged(Refusal* refusal, const char* reason) {
    return refuse(refusal, "damaged", "the patch is damaged: %s", reason);
}

static bool loader_Accept(ReadProblem problem, Refusal* refusal) {
    if (!problem.code) return true;
    if (strcmp(problem.code, "damaged") == 0) return loader_RefuseDamaged(refusal, problem.reason);
    return refuse(refusal, problem.code, "the patch cannot be read: %s", problem.reason);
}

/// NULL unless it is a symbol of the base.
static const mk_live_Symbol* loader_Symbol(const Patch* patch, Reference reference) {
    if (reference.kind != REFERENCE_BASE || reference.index >= patch->program.base.count) return NULL;
    const mk_live_Unit* table = &patch->base[reference.index]->table;
    return reference.place < table->symbolCount ? &table->symbols[reference.place] : NULL;
}

static bool loader_Resolve(const Patch* patch, Reference reference, uintptr_t* address) {
    const mk_live_Symbol* symbol = loader_Symbol(patch, reference);
    *address = 0;
    if (!patch_HasTarget(&patch->program, reference) || (reference.kind == REFERENCE_BASE && !symbol)) return false;
    if (symbol) *address = symbol->address;
    if (reference.kind == REFERENCE_IMAGE) *address = patch->images[reference.index].start + reference.place;
    if (reference.kind == REFERENCE_IMPORT) *address = patch->imports[reference.index];
    return true;
}

/// 0 if the reference leads nowhere.
static uintptr_t loader_Address(const Patch* patch, Reference reference) {
    uintptr_t address;
    loader_Resolve(patch, reference, &address);
    return address;
}

static bool loader_Require(const Patch* patch, Reference reference, Refusal* refusal) {
    uintptr_t address;
    return loader_Resolve(patch, reference, &address) || loader_RefuseDamaged(refusal, "it names a symbol that its base lacks");
}

static bool loader_FindImports(Patch* patch, Pool* scratch, Refusal* refusal) {
    const Program* program = &patch->program;
    void** libraries = POOL_NEW(scratch, void*, program->images.count);
    if (!libraries) return refuseForMemory(refusal);
    for (uint32_t i = 0; i < program->images.count; i++) libraries[i] = module_Pin(patch->base[program->images.items[i].nearUnit]->home);
    for (uint32_t i = 0; i < program->imports.count; i++) {
        const Import* import = &program->imports.items[i];
        patch->imports[i] = imports_Find(import, libraries, program->images.count);
        if (patch->imports[i] || import->weak) continue;
        return refuse(refusal, "missing-symbol", "the new code needs '%s', which no library of the process has", import->name);
    }
    return true;
}

static bool loader_MapImages(Patch* patch, Refusal* refusal) {
    for (uint32_t i = 0; i < patch->program.images.count; i++) {
        const Image* image = &patch->program.images.items[i];
        // The spare byte keeps a pointer past the last variable from being that of another mapping.
        uint8_t* memory = memory_MapNear(patch->base[image->nearUnit]->home, image->size + 1);
        if (!memory) return refuseForMemory(refusal);
        patch->images[i] = (Range){(uintptr_t)memory, (uintptr_t)memory + image->size + 1};
        memcpy(memory, image->code.bytes, image->code.size);
        memcpy(memory + image->dataOffset, image->data.bytes, image->data.size);
    }
    return true;
}

static bool loader_ThreadLocalValue(const Patch* patch, const Fixup* fixup, uintptr_t* value, Refusal* refusal) {
    const mk_live_Symbol* symbol = loader_Symbol(patch, fixup->target);
    Module module;
    if (!symbol || symbol->kind != MK_LIVE_THREAD_LOCAL || !module_At(patch->base[fixup->target.index]->home, &module)) {
        return loader_RefuseDamaged(refusal, "a fix-up needs a thread-local variable, and names something else");
    }
    if (fixup->kind == FIXUP_TLS_MODULE) *value = module.tlsId;
    if (fixup->kind != FIXUP_THREAD_OFFSET && fixup->kind != FIXUP_THREAD_OFFSET_32) return true;
    // This thread never touches the variable, so it has a block only if all threads have theirs at the same offset.
    *value += (uintptr_t)module.tlsBlock - cpu_ThreadPointer();
    return module.tlsBlock || refuse(refusal, "unsupported", "the thread-local variable '%s' has no fixed offset", symbol->name);
}

static bool loader_FixUp(const Patch* patch, uintptr_t image, const Fixup* fixup, Refusal* refusal) {
    if (!loader_Require(patch, fixup->target, refusal)) return false;
    uintptr_t place = image + fixup->offset;
    uintptr_t value = loader_Address(patch, fixup->target) + (uintptr_t)(intptr_t)fixup->addend;
    if (fixup->kind == FIXUP_RELATIVE_32) value -= place;
    if (fixup->kind >= FIXUP_TLS_MODULE && !loader_ThreadLocalValue(patch, fixup, &value, refusal)) return false;
    if (fixup->width < sizeof value && (intptr_t)value != (int32_t)value) {
        const mk_live_Symbol* symbol = loader_Symbol(patch, fixup->target);
        return refuse(refusal, "unsupported", "'%s' is out of the new code's reach", symbol ? symbol->name : "a symbol");
    }
    memcpy((void*)place, &value, fixup->width);
    return true;
}

/// The module of an added unit: that of its thread-local variables, which must be exact, or else of anything that it keeps.
static uintptr_t loader_Home(const Patch* patch, const AddedUnit* unit) {
    uintptr_t home = patch->base[0]->home;
    for (uint32_t i = 0; i < patch->program.base.count; i++) {
        if (strcmp(patch->base[i]->table.component, unit->component) == 0) home = patch->base[i]->home;
    }
    FOR_EACH(symbol, unit->symbols) {
        Reference place = symbol->place;
        if (place.kind == REFERENCE_IMAGE) home = patch->base[patch->program.images.items[place.index].nearUnit]->home;
        if (place.kind == REFERENCE_BASE) home = patch->base[place.index]->home;
        if (symbol->kind == MK_LIVE_THREAD_LOCAL) break;
    }
    return home;
}

static bool loader_MakeUnit(Patch* patch, const AddedUnit* source, Unit* unit, Refusal* refusal) {
    mk_live_Symbol* symbols = POOL_NEW(&patch->pool, mk_live_Symbol, source->symbols.count);
    if (!symbols) return refuseForMemory(refusal);
    unit->table = (mk_live_Unit){MK_LIVE_UNIT_VERSION, 0, {0}, source->component, source->file, symbols, source->symbols.count};
    memcpy(unit->table.id, source->id, PATCH_ID_BYTES);
    FOR_EACH(symbol, source->symbols) {
        if (!loader_Require(patch, symbol->place, refusal)) return false;
        *symbols++ = (mk_live_Symbol){loader_Address(patch, symbol->place), symbol->name, symbol->size, symbol->kind};
    }
    unit->home = loader_Home(patch, source);
    return true;
}

static bool loader_MakeVersion(const Patch* patch, const Switch* source, LoadedSwitch* loaded, Refusal* refusal) {
    const mk_live_Symbol* symbol = loader_Symbol(patch, source->function);
    if (!symbol || symbol->kind != MK_LIVE_FUNCTION) return loader_RefuseDamaged(refusal, "it switches something that is not a function");
    Function* function = functions_For(symbol, refusal);
    if (!function) return false;
    for (const LoadedSwitch* other = patch->switches; other != loaded; other++) {
        if (other->function == function) return loader_RefuseDamaged(refusal, "it switches a function twice");
    }
    uintptr_t code = loader_Address(patch, source->code);
    Entry entry;
    if (!entry_Find(code, source->size, &entry) || entry.written.start < patch->images[source->code.index].start) {
        return loader_RefuseDamaged(refusal, "a new function has no patchable entry");
    }
    if (!entry_Reaches(&entry, function->address) || !entry_Reaches(&function->entry, entry.body)) {
        return refuse(refusal, "unsupported", "the new version of '%s' is out of the old one's reach", symbol->name);
    }
    entry_Redirect(&entry, function->address);
    *loaded = (LoadedSwitch){function, {function->newest, function->newest->number + 1, code, source->size, entry.body, NULL}};
    return true;
}

static bool loader_CheckData(const Patch* patch, Refusal* refusal) {
    const Program* program = &patch->program;
    FOR_EACH(dropped, program->dropped) {
        for (const uint32_t* other = program->dropped.items; other != dropped; other++) {
            if (*other == *dropped) return loader_RefuseDamaged(refusal, "it drops a unit twice");
        }
    }
    FOR_EACH(move, program->moves) {
        const mk_live_Symbol* symbol = loader_Symbol(patch, move->from);
        if (!symbol || symbol->kind != MK_LIVE_VARIABLE) return loader_RefuseDamaged(refusal, "it moves something that is not a variable");
        if (move->oldBytesNeeded > symbol->size) return loader_RefuseDamaged(refusal, "a copy does not fit its variable");
    }
    FOR_EACH(transformer, program->transformers) {
        if (!loader_Require(patch, transformer->argument, refusal)) return false;
    }
    FOR_EACH(guard, program->forward.guards) {
        if (!loader_Require(patch, guard->start, refusal)) return false;
    }
    FOR_EACH(guard, program->backward.guards) {
        if (!loader_Require(patch, guard->start, refusal)) return false;
    }
    return true;
}

static bool loader_Link(Patch* patch, Refusal* refusal) {
    const Program* program = &patch->program;
    for (uint32_t i = 0; i < program->images.count; i++) {
        FOR_EACH(fixup, program->images.items[i].fixups) {
            if (!loader_FixUp(patch, patch->images[i].start, fixup, refusal)) return false;
        }
    }
    for (uint32_t i = 0; i < program->added.count; i++) {
        if (!loader_MakeUnit(patch, &program->added.items[i], &patch->added[i], refusal)) return false;
    }
    for (uint32_t i = 0; i < program->switches.count; i++) {
        tables_Lock();
        bool isMade = loader_MakeVersion(patch, &program->switches.items[i], &patch->switches[i], refusal);
        tables_Unlock();
        if (!isMade) return false;
    }
    for (uint32_t i = 0; i < program->images.count; i++) {
        if (memory_MakeCode((void*)patch->images[i].start, program->images.items[i].code.size)) continue;
        return refuse(refusal, "system", "the process cannot get executable memory: %s", strerror(errno));
    }
    return loader_CheckData(patch, refusal);
}

/// Unlike a fix-up, a plan for frames means the version of a function that the base has.
static uintptr_t loader_ResolveCode(void* patch, uint32_t kind, uint32_t index, uint32_t place) {
    uintptr_t address = loader_Address(patch, (Reference){kind, index, place});
    const Function* function = kind == REFERENCE_BASE ? functions_At(address) : NULL;
    return function ? function->newest->start : address;
}

static bool loader_LoadFrames(Patch* patch, Refusal* refusal) {
    const Program* program = &patch->program;
    tables_Lock();
    patch->forwardFrames = FramesLoad(program->forward.frames.bytes, program->forward.frames.size, loader_ResolveCode, patch);
    patch->backwardFrames = FramesLoad(program->backward.frames.bytes, program->backward.frames.size, loader_ResolveCode, patch);
    tables_Unlock();
    return (patch->forwardFrames && patch->backwardFrames) || loader_RefuseDamaged(refusal, "its plan for stack frames cannot be read");
}

static void loader_UnloadFrames(FramesPlan** plan) {
    if (*plan) FramesUnload(*plan);
    *plan = NULL;
}

/// Only for a patch whose code has never run.
static void loader_Unload(Patch* patch) {
    loader_UnloadFrames(&patch->forwardFrames);
    loader_UnloadFrames(&patch->backwardFrames);
    tables_Lock();
    for (uint32_t i = 0; patch->images && i < patch->program.images.count; i++) {
        Range image = patch->images[i];
        functions_Forget(image);
        if (image.start) munmap((void*)image.start, image.end - image.start);
    }
    tables_Unlock();
    pool_Free(&patch->pool);
}

/// `source` is a program whose base the process has. After a failure the patch must still be unloaded.
static bool loader_Load(Patch* patch, Blob source, Pool* scratch, Refusal* refusal) {
    Pool* pool = &patch->pool;
    const Program* program = &patch->program;
    uint8_t* bytes = pool_Allocate(pool, source.size);
    if (!bytes) return refuseForMemory(refusal);
    Blob kept = {memcpy(bytes, source.bytes, source.size), source.size};
    if (!loader_Accept(patch_ReadProgram(kept, pool_Allocator(pool), &patch->program), refusal)) return false;

    patch->base = POOL_NEW(pool, Unit*, program->base.count);
    patch->imports = POOL_NEW(pool, uintptr_t, program->imports.count);
    patch->images = POOL_NEW(pool, Range, program->images.count);
    patch->added = POOL_NEW(pool, Unit, program->added.count);
    patch->switches = POOL_NEW(pool, LoadedSwitch, program->switches.count);
    if (!patch->base || !patch->imports || !patch->images || !patch->added || !patch->switches) return refuseForMemory(refusal);
    tables_Lock();
    for (uint32_t i = 0; i < program->base.count; i++) patch->base[i] = units_WithId(program->base.items[i]);
    tables_Unlock();
    return loader_FindImports(patch, scratch, refusal) && loader_MapImages(patch, refusal) && loader_Link(patch, refusal) &&
           loader_LoadFrames(patch, refusal);
}

/// Lets backtraces and exceptions pass through new code. It cannot be undone.
static void loader_RegisterUnwindTables(const Patch* patch) {
    for (uint32_t i = 0; i < patch->program.images.count; i++) {
        const Image* image = &patch->program.images.items[i];
        // glibc loads it, without making it global, at the first backtrace or cancellation.
        void* libgcc = image->unwindSize ? imports_Libgcc() : NULL;
        void (*registerFrames)(void*) = libgcc ? dlsym(libgcc, "__register_frame") : NULL;
        if (registerFrames) registerFrames((void*)(patch->images[i].start + image->unwindOffset));
    }
}

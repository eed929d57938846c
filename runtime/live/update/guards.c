// With all threads stopped: would anything still use what a change moves or takes away?

typedef struct {
    const char* name;
    const char* fate;
    Range range;
} Guarded;

typedef struct {
    const Change* change;
    LIST_OF(Guarded) guarded;
    const Guarded* target;
    uintptr_t place;
} GuardSearch;

extern char __data_start[] __attribute__((weak));

static bool guards_IsInImage(const Patch* patch, uintptr_t place) {
    for (uint32_t i = 0; i < patch->program.images.count; i++) {
        if (range_Has(patch->images[i], place)) return true;
    }
    return false;
}

/// A GOT, a unit table or a sanitizer's record names a variable, but only for code that the patch replaces.
static bool guards_IsLinkersWord(uintptr_t place) {
    if (units_SymbolAt(place, MK_LIVE_VARIABLE)) return false;
    for (const Patch* patch = LoadedPatches; patch; patch = patch->older) {
        if (guards_IsInImage(patch, place)) return true;
    }
    Module module;
    if (!module_At(place, &module)) return false;
    // An executable at a fixed address needs no relocations. Its GOT lies before its data.
    if (range_Has(module.range, (uintptr_t)__data_start) && place < (uintptr_t)__data_start) return true;
    return module_Relocates(&module, place);
}

/// glibc's record of a library holds the end of its last page of code, which is where its first constant lies.
static bool guards_IsLoadersWord(uintptr_t place, uintptr_t word) {
    enum { LEAST_PAGE_BYTES = 4096, LEAST_RECORD_BYTES = 128 * sizeof(void*) };
    if (word % LEAST_PAGE_BYTES != 0) return false;
    for (const struct link_map* library = _r_debug.r_map; library; library = library->l_next) {
        if (place - (uintptr_t)library < LEAST_RECORD_BYTES) return true;
    }
    return false;
}

/// The variables that a patch brought go with it, except those that are copied back.
static bool guards_GoesWithPatch(const Change* change, uintptr_t place) {
    const Patch* patch = change->patch;
    if (!change->isRevert) return false;
    FOR_EACH(move, patch->program.moves) {
        if (place - loader_Address(patch, move->to) < move->size) return false;
    }
    return guards_IsInImage(patch, place);
}

static bool guards_PointsInto(uintptr_t word, Range range) {
    if (word != range.end) return range_Has(range, word);
    // A string may follow a constant, and has no symbol to show that the pointer is its own.
    if (units_SymbolAt(range.start, MK_LIVE_CONSTANT)) return false;
    // Just past the end is a valid pointer too, unless it is better explained by what starts there.
    return !units_SymbolAt(word, MK_LIVE_VARIABLE) && !units_SymbolAt(word, MK_LIVE_CONSTANT) && !units_SymbolAt(word, MK_LIVE_FUNCTION);
}

static bool guards_Consider(void* context, uintptr_t place, uintptr_t word) {
    GuardSearch* search = context;
    FOR_EACH(guarded, search->guarded) {
        if (!guards_PointsInto(word, guarded->range)) continue;
        if (guards_IsLinkersWord(place) || guards_IsLoadersWord(place, word)) return false;
        if (guards_GoesWithPatch(search->change, place)) return false;
        search->target = guarded;
        search->place = place;
        return true;
    }
    return false;
}

static bool guards_List(const Change* change, GuardSearch* search) {
    const Patch* patch = change->patch;
    Guarded* next = POOL_NEW(change->scratch, Guarded, patch->program.moves.count + change->direction->guards.count);
    if (!next) return false;
    search->guarded.items = next;
    FOR_EACH(move, patch->program.moves) {
        const mk_live_Symbol* old = loader_Symbol(patch, move->from);
        uintptr_t start = change->isRevert ? loader_Address(patch, move->to) : old->address;
        Range range = {start, start + (change->isRevert ? move->size : old->size)};
        if (!move->transformerMindsPointers) *next++ = (Guarded){old->name, "move", range};
    }
    FOR_EACH(guard, change->direction->guards) {
        uintptr_t start = loader_Address(patch, guard->start);
        *next++ = (Guarded){guard->name, "go away", {start, start + guard->size}};
    }
    search->guarded.count = (uint32_t)(next - search->guarded.items);
    return true;
}

static const Thread* guards_ThreadOwning(uintptr_t place) {
    FOR_EACH_THREAD(thread) {
        if (range_Has(thread_Stack(thread), place)) return thread;
    }
    return NULL;
}

/// `mayPass` is set if the pointer is in a frame that may return.
static bool guards_FindNoPointer(Change* change, bool* mayPass, Refusal* refusal) {
    GuardSearch search = {.change = change};
    if (!guards_List(change, &search)) return refuseForMemory(refusal);
    if (search.guarded.count == 0) return true;
    Range span = search.guarded.items[0].range;
    FOR_EACH(guarded, search.guarded) {
        if (guarded->range.start < span.start) span.start = guarded->range.start;
        if (guarded->range.end > span.end) span.end = guarded->range.end;
    }
    if (!search_Memory(&change->maps, span.start, span.end, guards_Consider, &search)) {
        return refuse(refusal, "system", "the process cannot look for pointers into '%s', because it cannot read /proc/self/maps",
                      search.guarded.items[0].name);
    }
    if (!search.target) return true;

    char holder[160];
    const mk_live_Symbol* variable = units_SymbolAt(search.place, MK_LIVE_VARIABLE);
    const Thread* thread = guards_ThreadOwning(search.place);
    if (variable) snprintf(holder, sizeof holder, "the variable '%s'", variable->name);
    else if (thread) thread_Describe(thread, holder, sizeof holder);
    else snprintf(holder, sizeof holder, "the heap or a library, at %#" PRIxPTR ",", search.place);
    *mayPass = thread && !thread->isAtLoop;
    return refuse(refusal, "pointer", "'%s' would %s, but %s holds a pointer to it", search.target->name, search.target->fate, holder);
}

/// An immediate update rebuilds the frames of all old code, but for versions that only a handler brought back.
static bool guards_MindsOldCode(const Change* change, const OldCode* old) {
    if (change->isRevert && old->replacedBy == change->patch) return false;
    return change->isLazy || (old->function && LOAD(old->function->handledCalls) > 0);
}

static const OldCode* guards_OldCodeAt(const Change* change, const OldCode* list, uintptr_t returnAddress) {
    uintptr_t address = codeAddress(returnAddress);
    for (; list; list = list->next) {
        if (address > list->code.start && address <= list->code.end && guards_MindsOldCode(change, list)) return list;
    }
    return NULL;
}

UNSANITIZED static const OldCode* guards_OldCodeIn(const Change* change, Range frames) {
    for (uintptr_t place = roundUp(frames.start, sizeof place); place + sizeof place <= frames.end; place += sizeof place) {
        uintptr_t word = *(const uintptr_t*)place;
        const OldCode* old = guards_OldCodeAt(change, OldCodes, word);
        if (!old && change->isLazy) old = guards_OldCodeAt(change, change->outgoing, word);
        // A pointer to the function that follows is no return address.
        if (old && !units_SymbolAt(word, MK_LIVE_FUNCTION)) return old;
    }
    return NULL;
}

/// A frame that stays in old code would go on using the old data.
static bool guards_FindNoOldFrame(const Change* change, Refusal* refusal) {
    FOR_EACH_THREAD(thread) {
        Range frames;
        bool isKnown = thread_ActiveFrames(thread, &frames);
        const OldCode* old = isKnown ? guards_OldCodeIn(change, frames) : NULL;
        if (isKnown && !old) continue;
        char name[THREAD_DESCRIPTION_BYTES];
        thread_Describe(thread, name, sizeof name);
        if (!old) return refuse(refusal, "frame", "%s is not on its own stack, so its frames cannot be checked", name);
        return refuse(refusal, "frame", "variables change, but %s is inside an old version of '%s'%s", name, old->name,
                      change->isLazy ? "; an immediate update may carry it over" : ", which its adaptation handler chose");
    }
    return true;
}

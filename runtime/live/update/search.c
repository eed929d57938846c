// Looks through the process's writable memory for pointers into a range. All threads must be stopped.
// Any aligned word counts, so it can mistake a number or a freed block for a pointer, but misses none that is stored plainly.

/// Gives the text of /proc/PID/maps to a process that cannot read it.
typedef struct {
    bool (*fetch)(void* context, Text* maps);
    void* context;
} MapsSource;

typedef struct {
    uintptr_t low;
    uintptr_t high;
    FramesFinder found;
    void* context;
    bool isOver;
} Search;

UNSANITIZED static void search_Words(Search* search, Range words) {
    uintptr_t low = search->low;
    uintptr_t span = search->high - low;
    for (uintptr_t place = roundUp(words.start, sizeof place); place + sizeof place <= words.end; place += sizeof place) {
        uintptr_t word = *(const uintptr_t*)place;
        if (word - low > span || memory_IsOurs(place)) continue;
        search->isOver = search->found(search->context, place, word);
        if (search->isOver) return;
    }
}

/// Without swap, a page that is not in memory was never written.
static void search_ResidentWords(Search* search, Range words) {
    unsigned char resident[1024];
    uintptr_t page = words.start & ~(PAGE - 1);
    while (page < words.end && !search->isOver) {
        size_t count = (words.end - page + PAGE - 1) / PAGE;
        if (count > sizeof resident) count = sizeof resident;
        if (mincore((void*)page, count * PAGE, resident) != 0) memset(resident, 1, count);
        for (size_t i = 0; i < count && !search->isOver; i++, page += PAGE) {
            Range part = {page < words.start ? words.start : page, page + PAGE > words.end ? words.end : page + PAGE};
            if (resident[i] & 1) search_Words(search, part);
        }
    }
}

/// The first part of `words` that lies below a thread's stack pointer. Empty, and at its end, if there is none.
static Range search_FirstUnusedStack(Range words) {
    Range first = {words.end, words.end};
    FOR_EACH_THREAD(thread) {
        if (thread->stackPointer <= words.start || thread->stackPointer >= first.start) continue;
        Range stack = thread_Stack(thread);
        if (stack.end) first = (Range){stack.start > words.start ? stack.start : words.start, thread->stackPointer};
    }
    return first;
}

static void search_Mapping(Search* search, Range words, bool hasSwap) {
    Module module;
    // A module's untouched pages hold the pointers that the linker put there.
    bool readsAll = hasSwap || module_At(words.start, &module);
    while (words.start < words.end && !search->isOver) {
        Range unused = search_FirstUnusedStack(words);
        (readsAll ? search_Words : search_ResidentWords)(search, (Range){words.start, unused.start});
        words.start = unused.end;
    }
}

/// False for a line of the maps whose memory cannot hold the program's pointers, or is not safe to read.
static bool search_ParseMapping(const char* line, Range* range) {
    char modes[5];
    int pathAt = 0;
    if (sscanf(line, "%" SCNxPTR "-%" SCNxPTR " %4s %*s %*s %*s %n", &range->start, &range->end, modes, &pathAt) != 3) return false;
    if (strncmp(modes, "rw", 2) != 0 || range->end <= range->start) return false;
    bool isShadow = hasSanitizer() && range->end - range->start >= (uintptr_t)128 << 20;
    if (isShadow) return false;
    const char* path = line + pathAt;
    if (strncmp(path, "/dev/zero", strlen("/dev/zero")) == 0) return true;
    return modes[3] == 'p' && strncmp(path, "/dev/", strlen("/dev/")) != 0;
}

/// Under an emulator, a tool sees other addresses than the process does.
static bool search_AreOwnMaps(const char* maps) {
    for (const char* line = maps; line; line = strchr(line + 1, '\n')) {
        char* end;
        unsigned long long start = strtoull(line, &end, 16);
        if (*end == '-' && start <= (uintptr_t)&Chunks && (uintptr_t)&Chunks < strtoull(end + 1, NULL, 16)) return true;
    }
    return false;
}

/// Shows `found` each word from `low` to `high`, both included. False if the process cannot list its memory.
static bool search_Memory(void* mapsSource, uintptr_t low, uintptr_t high, FramesFinder found, void* context) {
    const MapsSource* source = mapsSource;
    Search search = {low, high, found, context, false};
    Pool pool = {NULL, 0};
    Text maps = {.pool = &pool};
    bool hasMaps = text_AddFile(&maps, "/proc/self/maps");
    if (!hasMaps && source->fetch) {
        maps = (Text){.pool = &pool};
        hasMaps = source->fetch(source->context, &maps) && search_AreOwnMaps(maps.bytes);
    }
    struct sysinfo system;
    bool hasSwap = sysinfo(&system) != 0 || system.totalswap != 0;
    char* rest = hasMaps ? maps.bytes : NULL;
    for (char* line; !search.isOver && (line = strsep(&rest, "\n"));) {
        Range mapping;
        if (search_ParseMapping(line, &mapping)) search_Mapping(&search, mapping, hasSwap);
    }
    pool_Free(&pool);
    return hasMaps;
}

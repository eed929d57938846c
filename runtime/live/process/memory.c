// The runtime's own memory. It is kept off the heap, so that the search for pointers can leave it out.

#define PAGE ((uintptr_t)PATCH_PAGE)
#define LEAST_CHUNK_BYTES (4 * PAGE)

typedef struct Pool Pool;

typedef struct Chunk {
    struct Chunk* next;
    const Pool* pool;
    size_t size;
} Chunk;

/// Memory that is freed all at once. It starts as zeroes, and must not be moved.
struct Pool {
    uint8_t* free;
    size_t left;
};

static Chunk* Chunks;
/// For what lasts as long as the process.
static Pool Lasting;

static uintptr_t roundUp(uintptr_t value, uintptr_t unit) {
    return (value + unit - 1) & ~(unit - 1);
}

static void* memory_Map(uintptr_t hint, size_t size) {
    void* memory = mmap((void*)hint, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

static bool pool_Grow(Pool* pool, size_t wanted) {
    size_t header = roundUp(sizeof(Chunk), 16);
    size_t size = roundUp(header + wanted, LEAST_CHUNK_BYTES);
    Chunk* chunk = memory_Map(0, size);
    if (!chunk) return false;
    *chunk = (Chunk){Chunks, pool, size};
    Chunks = chunk;
    *pool = (Pool){(uint8_t*)chunk + header, size - header};
    return true;
}

/// Zeroed memory, or NULL.
static void* pool_Allocate(Pool* pool, size_t size) {
    if (size > SIZE_MAX / 2) return NULL;
    size = roundUp(size ? size : 1, 16);
    void* memory = NULL;
    tables_Lock();
    if (size <= pool->left || pool_Grow(pool, size)) {
        memory = pool->free;
        pool->free += size;
        pool->left -= size;
    }
    tables_Unlock();
    return memory;
}

static void* pool_AllocateArray(Pool* pool, size_t size, size_t count) {
    return count <= SIZE_MAX / size ? pool_Allocate(pool, size * count) : NULL;
}

#define POOL_NEW(pool, Type, count) ((Type*)pool_AllocateArray(pool, sizeof(Type), count))

static void* pool_AllocateForReader(void* pool, size_t size) {
    return pool_Allocate(pool, size);
}

static Allocator pool_Allocator(Pool* pool) {
    return (Allocator){pool_AllocateForReader, pool};
}

static void pool_Free(Pool* pool) {
    tables_Lock();
    for (Chunk** link = &Chunks; *link;) {
        Chunk* chunk = *link;
        if (chunk->pool == pool) {
            *link = chunk->next;
            munmap(chunk, chunk->size);
        } else {
            link = &chunk->next;
        }
    }
    *pool = (Pool){NULL, 0};
    tables_Unlock();
}

/// Zeroed memory that belongs to no pool, or NULL.
static void* memory_Allocate(size_t size) {
    Chunk* chunk = memory_Map(0, sizeof *chunk + size);
    if (!chunk) return NULL;
    tables_Lock();
    *chunk = (Chunk){Chunks, NULL, sizeof *chunk + size};
    Chunks = chunk;
    tables_Unlock();
    return chunk + 1;
}

static void memory_Free(void* memory) {
    Chunk* chunk = (Chunk*)memory - 1;
    tables_Lock();
    Chunk** link = &Chunks;
    while (*link != chunk) link = &(*link)->next;
    *link = chunk->next;
    tables_Unlock();
    munmap(chunk, chunk->size);
}

static bool memory_IsOurs(uintptr_t address) {
    for (const Chunk* chunk = Chunks; chunk; chunk = chunk->next) {
        if (address - (uintptr_t)chunk < chunk->size) return true;
    }
    return false;
}

/// Whether code at one address can jump to the other, with room to spare for the size of a module.
static bool memory_IsNear(uintptr_t first, uintptr_t second) {
    uintptr_t distance = first > second ? first - second : second - first;
    return sizeof(uintptr_t) == 4 || distance < (uintptr_t)1 << 30;
}

/// Zeroed pages near `anchor`, or NULL.
static void* memory_MapNear(uintptr_t anchor, size_t size) {
    // Successive patches lie side by side, so the search goes on below its last find.
    // Kept as a page's number, since its address would pass for a pointer to the patch's first constant.
    static uintptr_t lastPage;
    uintptr_t last = __atomic_load_n(&lastPage, __ATOMIC_RELAXED) * PAGE;
    const uintptr_t step = (uintptr_t)1 << 20;
    size = roundUp(size, PAGE);
    for (uintptr_t attempt = 0; attempt < 2048; attempt++) {
        // Above an executable lies its heap, so all places below it come first.
        uintptr_t hint = attempt < 1024 ? anchor - attempt * step - size : anchor + (2048 - attempt) * step;
        if (attempt == 0) hint = last ? last - size : 0;
        if (attempt > 0 && !memory_IsNear(hint, anchor)) continue;
        void* memory = memory_Map(hint & ~(PAGE - 1), size);
        if (!memory) return NULL;
        if (memory_IsNear((uintptr_t)memory, anchor)) {
            __atomic_store_n(&lastPage, (uintptr_t)memory / PAGE, __ATOMIC_RELAXED);
            return memory;
        }
        munmap(memory, size);
    }
    return NULL;
}

static bool memory_Protect(Range range, int protection) {
    uintptr_t start = range.start & ~(PAGE - 1);
    return mprotect((void*)start, roundUp(range.end, PAGE) - start, protection) == 0;
}

/// Turns bytes that were just written into code.
static bool memory_MakeCode(void* start, size_t size) {
    __builtin___clear_cache((char*)start, (char*)start + size);
    return size == 0 || memory_Protect((Range){(uintptr_t)start, (uintptr_t)start + size}, PROT_READ | PROT_EXEC);
}

/// A request that was under way in the parent has no thread in the child. Its pools are disowned, so that a later pool at
/// the same address does not free memory in which the tables still have something.
static void memory_AfterFork(void) {
    for (Chunk* chunk = Chunks; chunk; chunk = chunk->next) chunk->pool = &Lasting;
}

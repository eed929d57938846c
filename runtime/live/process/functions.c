// Functions with more than one version, or with an adaptation handler.
//
// Only the entry of a function's first version is ever rewritten. It leads to the body of the active version, or
// through a stub to mk_live_Dispatch. The entries of later versions lead to it from the start.

typedef struct Version {
    struct Version* older;
    int number;
    /// Odd for Thumb, like `body`.
    uintptr_t start;
    uint32_t size;
    uintptr_t body;
    /// The patch since which it cannot run, or NULL if it is present.
    const void* absentSince;
} Version;

typedef struct Function {
    dynreplace_version_table_entry_t forHandler;
    struct Function* next;
    /// That of its first version.
    uintptr_t address;
    Entry entry;
    uintptr_t stub;
    Version first;
    Version* newest;
    Version* active;
    uintptr_t handler;
    uintptr_t handledCalls;
} Function;

#define STUBS_PER_BANK (PATCH_PAGE / STUB_BYTES)

/// A page of stubs, written once, and the functions that they stand for.
typedef struct Bank {
    struct Bank* next;
    uint8_t* stubs;
    size_t used;
    Function functions[STUBS_PER_BANK];
} Bank;

static Bank* Banks;
static Function* Functions;

static Bank* bank_Near(uintptr_t address) {
    for (Bank* bank = Banks; bank; bank = bank->next) {
        if (bank->used < STUBS_PER_BANK && memory_IsNear((uintptr_t)bank->stubs, address)) return bank;
    }
    uint8_t* stubs = memory_MapNear(address, PAGE);
    if (!stubs) return NULL;
    Bank* bank = POOL_NEW(&Lasting, Bank, 1);
    for (size_t i = 0; bank && i < STUBS_PER_BANK; i++) stub_Write(stubs + i * STUB_BYTES, &bank->functions[i]);
    if (!bank || !memory_MakeCode(stubs, PAGE)) {
        munmap(stubs, PAGE);
        return NULL;
    }
    bank->stubs = stubs;
    bank->next = Banks;
    return Banks = bank;
}

static Function* functions_At(uintptr_t address) {
    Function* function = Functions;
    while (function && function->address != address) function = function->next;
    return function;
}

/// The record of a function, made if need be. Making one changes nothing that the program can see.
static Function* functions_For(const mk_live_Symbol* symbol, Refusal* refusal) {
    Function* function = functions_At(symbol->address);
    if (function) return function;
    Entry entry;
    if (!entry_Find(symbol->address, symbol->size, &entry)) {
        refuse(refusal, "unsupported", "the function '%s' has no patchable entry, or a debugger has a breakpoint on it", symbol->name);
        return NULL;
    }
    Bank* bank = bank_Near(symbol->address);
    char* name = pool_Allocate(&Lasting, strlen(symbol->name) + 1);
    if (!bank || !name) {
        refuse(refusal, "system", "the process cannot get executable memory: %s", strerror(errno));
        return NULL;
    }
    function = &bank->functions[bank->used];
    function->forHandler = (dynreplace_version_table_entry_t){{function}, strcpy(name, symbol->name)};
    function->address = symbol->address;
    function->entry = entry;
    function->stub = (uintptr_t)bank->stubs + bank->used++ * STUB_BYTES;
    function->first = (Version){NULL, 1, symbol->address, symbol->size, entry.body, NULL};
    function->newest = function->active = &function->first;
    function->next = Functions;
    return Functions = function;
}

/// For code that is unloaded without having run.
static void functions_Forget(Range code) {
    for (Function** link = &Functions; *link;) {
        if (range_Has(code, (*link)->address)) *link = (*link)->next;
        else link = &(*link)->next;
    }
}

static Version* function_PresentVersion(Function* function, int number) {
    for (Version* version = LOAD(function->newest); version; version = version->older) {
        if (version->number == number) return LOAD(version->absentSince) ? NULL : version;
    }
    return NULL;
}

/// What one function is to become.
typedef struct Rewiring {
    struct Rewiring* next;
    Function* function;
    Version* newest;
    uintptr_t handler;
} Rewiring;

/// The function's item in a list, added if need be. NULL if there is no memory.
static Rewiring* rewiring_For(Rewiring** list, Function* function, Pool* pool) {
    for (Rewiring* item = *list; item; item = item->next) {
        if (item->function == function) return item;
    }
    Rewiring* item = POOL_NEW(pool, Rewiring, 1);
    if (!item) return NULL;
    *item = (Rewiring){*list, function, function->newest, function->handler};
    return *list = item;
}

static void rewiring_ProtectCode(const Rewiring* list) {
    for (; list; list = list->next) memory_Protect(list->function->entry.written, PROT_READ | PROT_EXEC);
}

/// The only part of rewiring that can fail.
static bool rewiring_UnprotectCode(const Rewiring* list, Refusal* refusal) {
    for (const Rewiring* item = list; item; item = item->next) {
        if (memory_Protect(item->function->entry.written, PROT_READ | PROT_WRITE | PROT_EXEC)) continue;
        refuse(refusal, "system", "the code of '%s' cannot be made writable: %s", item->function->forHandler.name, strerror(errno));
        rewiring_ProtectCode(list);
        return false;
    }
    return true;
}

/// Odd while functions are rewired.
static int RewiringCount;
static PER_THREAD bool IsRewiring;

/// To running threads it is one step, so new code never calls old: first every entry leads to a wait, and only then to its end.
static void rewiring_Commit(const Rewiring* list) {
    IsRewiring = true;
    INCREMENT(RewiringCount);
    for (const Rewiring* item = list; item; item = item->next) entry_Redirect(&item->function->entry, item->function->stub);
    for (const Rewiring* item = list; item; item = item->next) {
        Function* function = item->function;
        if (item->newest != function->newest || !item->handler) STORE(function->active, item->newest);
        STORE(function->newest, item->newest);
        STORE(function->handler, item->handler);
    }
    for (const Rewiring* item = list; item; item = item->next) {
        // TSan cannot see that a jump orders new code after its loading, but it sees the stub's atomic loads.
        if (!item->handler && !__tsan_init) entry_Redirect(&item->function->entry, item->newest->body);
    }
    futex_Announce(&RewiringCount);
    IsRewiring = false;
}

static void rewiring_Await(void) {
    for (int seen; !IsRewiring && (seen = LOAD(RewiringCount)) % 2 != 0;) futex_Wait(&RewiringCount, seen, SECOND);
}

// Adaptation handlers: finding them by name, calling them, and what they may ask.

#define HANDLER_SUFFIX "_adaptation_handler"

/// The call that this thread's handler is deciding. The choice is kept here too, because another thread may choose differently.
typedef struct {
    const Function* function;
    Version* choice;
} Decision;

static PER_THREAD Decision Deciding;

EXPORTED int dynreplace_version_present(const dynreplace_unique_t* unique, int version) {
    return unique && unique->function && function_PresentVersion(unique->function, version);
}

EXPORTED int dynreplace_activate_function(dynreplace_unique_t* unique, int number) {
    Function* function = unique ? unique->function : NULL;
    Version* version = function && LOAD(function->handler) ? function_PresentVersion(function, number) : NULL;
    if (!version) return -1;
    if (LOAD(function->active) != version) STORE(function->active, version);
    if (Deciding.function == function) Deciding.choice = version;
    return 0;
}

static Version* adaptation_IfPresent(Function* function, Version* version) {
    return LOAD(version->absentSince) ? LOAD(function->newest) : version;
}

/// Where a call that came through the function's stub goes on.
__attribute__((used, visibility("hidden"))) uintptr_t mk_live_Dispatch(Function* function, const SavedCall* call) {
    int error = errno;
    rewiring_Await();
    uintptr_t handler = LOAD(function->handler);
    Version* version = handler ? adaptation_IfPresent(function, LOAD(function->active)) : LOAD(function->newest);
    // A handler may call its own function.
    if (handler && Deciding.function != function) {
        Decision outer = Deciding;
        Deciding = (Decision){function, version};
        cpu_CallHandler(handler, &function->forHandler, version->number, INCREMENT(function->handledCalls), call);
        version = adaptation_IfPresent(function, Deciding.choice);
        Deciding = outer;
    }
    errno = error;
    return version->body;
}

/// The length of the function's name if this is a handler, else 0.
static size_t adaptation_SubjectLength(const mk_live_Symbol* symbol) {
    if (symbol->kind != MK_LIVE_FUNCTION) return 0;
    size_t length = strlen(symbol->name);
    size_t suffix = strlen(HANDLER_SUFFIX);
    return length > suffix && strcmp(symbol->name + length - suffix, HANDLER_SUFFIX) == 0 ? length - suffix : 0;
}

/// The function of that name in the handler's unit, or else the only one in its component.
static const mk_live_Symbol* adaptation_Subject(const Unit* handlerUnit, const char* name, size_t length) {
    const mk_live_Symbol* found = NULL;
    int count = 0;
    for (const Unit* unit = Units; unit; unit = unit->next) {
        if ((unit->table.flags & MK_LIVE_UNIT_FIXED) || strcmp(unit->table.component, handlerUnit->table.component) != 0) continue;
        FOR_EACH_SYMBOL(symbol, unit) {
            if (symbol->kind != MK_LIVE_FUNCTION || strncmp(symbol->name, name, length) != 0 || symbol->name[length]) continue;
            if (unit == handlerUnit) return symbol;
            found = symbol;
            count++;
        }
    }
    return count == 1 ? found : NULL;
}

/// Adds to the list what makes the handlers those that the units now name.
static bool adaptation_Plan(Rewiring** list, Pool* pool, Refusal* refusal) {
    for (Function* function = Functions; function; function = function->next) {
        if (!function->handler) continue;
        Rewiring* item = rewiring_For(list, function, pool);
        if (!item) return refuseForMemory(refusal);
        item->handler = 0;
    }
    for (const Unit* unit = Units; unit; unit = unit->next) {
        FOR_EACH_SYMBOL(handler, unit) {
            size_t length = adaptation_SubjectLength(handler);
            const mk_live_Symbol* subject = length ? adaptation_Subject(unit, handler->name, length) : NULL;
            if (!subject) continue;
            Function* function = functions_For(subject, refusal);
            if (!function) return false;
            Rewiring* item = rewiring_For(list, function, pool);
            if (!item) return refuseForMemory(refusal);
            item->handler = handler->address;
        }
    }
    return true;
}

/// Attaches the handlers of the build. A handler and its function may register in either order.
static void adaptation_NoteUnit(const Unit* unit) {
    static bool anyHandler;
    FOR_EACH_SYMBOL(symbol, unit) anyHandler = anyHandler || adaptation_SubjectLength(symbol);
    if (!anyHandler) return;

    Pool pool = {NULL, 0};
    Rewiring* list = NULL;
    Refusal refusal;
    if (adaptation_Plan(&list, &pool, &refusal) && rewiring_UnprotectCode(list, &refusal)) {
        rewiring_Commit(list);
        rewiring_ProtectCode(list);
    } else {
        fprintf(stderr, "live update: adaptation handlers are not attached: %s\n", refusal.message);
    }
    pool_Free(&pool);
}

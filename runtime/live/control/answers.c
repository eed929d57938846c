// The lines of JSON that the process sends.

static void answer_String(Text* text, const char* value) {
    text_Add(text, "\"");
    for (const unsigned char* next = (const unsigned char*)value; *next; next++) {
        text_Add(text, *next < ' ' || *next == '"' || *next == '\\' ? "\\u%04x" : "%c", *next);
    }
    text_Add(text, "\"");
}

static void answer_Hex(Text* text, const uint8_t* bytes, size_t count) {
    char* room = text_Reserve(text, 2 * count + 2);
    if (!room) return;
    *room++ = '"';
    for (size_t i = 0; i < count; i++) {
        *room++ = "0123456789abcdef"[bytes[i] >> 4];
        *room++ = "0123456789abcdef"[bytes[i] & 15];
    }
    *room = '"';
    text->length += 2 * count + 2;
}

/// Ends a list whose items each end in a comma.
static void answer_EndList(Text* text) {
    if (!text->isCut && text->bytes[text->length - 1] == ',') text->length--;
    text_Add(text, "]");
}

static const char* answer_Boolean(bool value) {
    return value ? "true" : "false";
}

static void answer_Refusal(Text* text, const Refusal* refusal) {
    text_Add(text, "{\"ok\":false,\"code\":\"%s\",\"message\":", refusal->code);
    answer_String(text, refusal->message);
    text_Add(text, "}\n");
}

static void answer_Patch(Text* text, const Patch* patch) {
    const Program* program = &patch->program;
    text_Add(text, "{\"base\":");
    answer_Hex(text, patch->baseHash, PATCH_HASH_BYTES);
    text_Add(text, ",\"result\":");
    answer_Hex(text, patch->resultHash, PATCH_HASH_BYTES);
    text_Add(text, ",\"appliedAt\":%" PRId64, patch->appliedAt);
    text_Add(text, ",\"mode\":\"%s\",\"switched\":%" PRIu32 ",\"moved\":%" PRIu32 ",\"revertible\":%s},",
             patch->wasLazy ? "lazy" : "immediate", program->switches.count, program->moves.count,
             answer_Boolean(patch_IsRevertible(patch)));
}

/// Oldest first.
static void answer_Patches(Text* text) {
    size_t count = 0;
    for (const Patch* patch = AppliedPatches; patch; patch = patch->earlier) count++;
    const Patch** patches = POOL_NEW(text->pool, const Patch*, count);
    text->isCut = text->isCut || !patches;
    if (!patches) return;
    count = 0;
    for (const Patch* patch = AppliedPatches; patch; patch = patch->earlier) patches[count++] = patch;
    while (count > 0) answer_Patch(text, patches[--count]);
}

static void answer_Function(Text* text, Function* function) {
    text_Add(text, "{\"name\":");
    answer_String(text, function->forHandler.name);
    text_Add(text, ",\"versions\":[");
    for (int number = 1; number <= function->newest->number; number++) {
        if (function_PresentVersion(function, number)) text_Add(text, "%d,", number);
    }
    answer_EndList(text);
    const Version* active = function->handler ? adaptation_IfPresent(function, LOAD(function->active)) : function->newest;
    text_Add(text, ",\"active\":%d,\"handler\":%s},", active->number, answer_Boolean(function->handler));
}

static void answer_Status(Text* text, const Request* request) {
    tables_Lock();
    text_Add(text, "{\"ok\":true,\"pid\":%d,\"version\":%d,\"pauseMicroseconds\":%" PRId64, (int)getpid(), process_Version(), request->pause);
    if (request->isIrreversible) text_Add(text, ",\"irreversible\":true");
    text_Add(text, ",\"patches\":[");
    answer_Patches(text);
    answer_EndList(text);
    text_Add(text, ",\"functions\":[");
    for (Function* function = Functions; function; function = function->next) {
        bool isOfNote = function->handler || function->newest->older;
        if (isOfNote && units_SymbolAt(function->address, MK_LIVE_FUNCTION)) answer_Function(text, function);
    }
    answer_EndList(text);
    text_Add(text, ",\"units\":[");
    for (const Unit* unit = Units; unit; unit = unit->next) {
        answer_Hex(text, unit->table.id, PATCH_ID_BYTES);
        text_Add(text, ",");
    }
    answer_EndList(text);
    text_Add(text, "}\n");
    tables_Unlock();
}

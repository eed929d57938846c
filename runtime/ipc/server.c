// The server's end: requests to calls, responses now or later, and calls of clients' handlers.

#include "internal.h"

static void RemoveHandler(const mk_ipc_Server* server, uint32_t addId, void* reference) {
    mk_ipc_Argument argument = {.value.pointer = reference};
    server->dispatch(addId + 1, &argument, NULL);
}

/// This can run inside a request, when the server drops the client that made it.
static void ForgetClient(le_msg_SessionRef_t session, void* owner) {
    mk_ipc_Server* server = owner;
    le_msg_SessionRef_t outer = server->session;
    mk_ipc_Ticket ticket;
    server->session = session;
    while (mk_ipc_Revoke(&server->tickets, session, &ticket)) {
        if (ticket.pointer) RemoveHandler(server, ticket.id, ticket.pointer);
    }
    server->session = outer;
}

static bool GetCapacity(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, mk_ipc_Argument* output) {
    uint32_t capacity;
    bool isValid = mk_ipc_GetWord(cursor, &capacity);
    size_t most = mk_ipc_FullCount(row) - mk_ipc_LeavesOutNul(row);
    output->size = (capacity < most ? capacity : most) + mk_ipc_LeavesOutNul(row);
    return isValid;
}

/// Leaves an unwanted output NULL, and the client's number for a handler in that argument's size.
static bool GetInputs(mk_ipc_Cursor* cursor, mk_ipc_Argument* arguments, uint32_t* wanted) {
    const mk_ipc_Row* rows = mk_ipc_Children(cursor->api, cursor->function);
    size_t count = cursor->function->childCount;
    size_t index = 0;
    while (index < count && !(rows[index].flags & MK_IPC_OUT)) index++;
    *wanted = UINT32_MAX;
    bool isValid = !MK_IPC_SENDS_MASK || index == count || mk_ipc_GetWord(cursor, wanted);

    uint32_t mask = *wanted;
    for (index = 0; index < count && isValid; index++) {
        const mk_ipc_Row* row = &rows[index];
        mk_ipc_Argument* argument = &arguments[index];
        if (row->flags & MK_IPC_OUT) {
            argument->extra = &argument->size;
            if (!(mask & 1)) {
                argument->value.pointer = NULL;
            } else if (row->type == MK_IPC_FILE) {
                *(int*)argument->value.pointer = -1;
            } else if (mk_ipc_HasBound(row)) {
                isValid = GetCapacity(cursor, row, argument);
            }
            mask >>= 1;
        } else if (row->type == MK_IPC_HANDLER) {
            uint32_t number;
            isValid = mk_ipc_GetWord(cursor, &number);
            argument->size = number;
        } else if (row->type != MK_IPC_FILE) {
            isValid = mk_ipc_Get(cursor, row, argument);
        }
    }

    // A descriptor that stays in the message is closed with it, so it is taken last.
    for (index = 0; index < count && isValid; index++) {
        if (rows[index].type == MK_IPC_FILE && !(rows[index].flags & MK_IPC_OUT)) {
            mk_ipc_Get(cursor, &rows[index], &arguments[index]);
        }
    }
    return isValid;
}

/// Gives the server a relay in place of the client's handler.
static uint32_t AdoptHandler(mk_ipc_Server* server, uint32_t id, mk_ipc_Argument* arguments) {
    const mk_ipc_Row* function = &server->api->rows[id];
    mk_ipc_Argument* argument =
        &arguments[mk_ipc_HandlerOf(server->api, function) - mk_ipc_Children(server->api, function)];
    mk_ipc_Ticket ticket = {.id = id, .session = server->session, .word = (uint32_t)argument->size};
    uint32_t number = mk_ipc_Issue(&server->tickets, &ticket);
    argument->value.function = server->relays[id];
    argument->extra = mk_ipc_AsPointer(number);
    return number;
}

/// Swaps the reference that the server's Add function gave for one that is safe to send.
static void* KeepHandler(mk_ipc_Server* server, uint32_t id, uint32_t number, void* reference) {
    mk_ipc_Ticket* ticket = mk_ipc_Lock(&server->tickets, number);
    bool isClientGone = !ticket;
    if (ticket) ticket->pointer = reference;
    mk_ipc_Unlock(&server->tickets, reference ? NULL : ticket);
    if (reference && isClientGone) RemoveHandler(server, id, reference);
    return reference ? mk_ipc_AsPointer(number) : NULL;
}

/// The ticket says which event it is, so a client cannot pass one event's reference to another's function.
static bool DropHandler(mk_ipc_Server* server, const void* reference) {
    mk_ipc_Ticket* ticket = mk_ipc_Lock(&server->tickets, mk_ipc_AsNumber(reference));
    if (!ticket || !ticket->session || !ticket->pointer) {
        mk_ipc_Unlock(&server->tickets, NULL);
        return false;
    }
    mk_ipc_Ticket found = *ticket;
    mk_ipc_Unlock(&server->tickets, ticket);
    RemoveHandler(server, found.id, found.pointer);
    return true;
}

static void PutOutputs(mk_ipc_Cursor* cursor, mk_ipc_Argument* arguments) {
    const mk_ipc_Row* row = mk_ipc_Children(cursor->api, cursor->function);
    const mk_ipc_Row* end = row + cursor->function->childCount;
    for (; row < end; row++, arguments++) {
        if ((row->flags & MK_IPC_OUT) && arguments->value.pointer) {
            if (mk_ipc_IsScalar(row)) arguments->value = mk_ipc_ValueAt(row, arguments->value.pointer);
            mk_ipc_Put(cursor, row, arguments);
        }
    }
}

/// False if the request is not valid; the message has then not been answered.
static bool Serve(mk_ipc_Server* server, mk_ipc_Cursor* cursor, uint32_t id, mk_ipc_Argument* arguments) {
    uint8_t flags = cursor->function->flags;
    uint8_t* start = cursor->next;
    uint32_t wanted;
    if (!GetInputs(cursor, arguments, &wanted)) return false;

    mk_ipc_Argument result = {.size = 0};
    if (flags & MK_IPC_REMOVE) {
        if (!DropHandler(server, arguments->value.pointer)) return false;
    } else if (flags & MK_IPC_CALLS_BACK) {
        uint32_t number = AdoptHandler(server, id, arguments);
        result.value = server->dispatch(id, arguments, NULL);
        if (flags & MK_IPC_ADD) result.value.pointer = KeepHandler(server, id, number, result.value.pointer);
    } else if (server->isAsync) {
        mk_ipc_Ticket command = {.id = id, .word = wanted, .pointer = cursor->message};
        server->dispatch(id, arguments, mk_ipc_AsPointer(mk_ipc_Issue(&server->tickets, &command)));
        return true;
    } else {
        result.value = server->dispatch(id, arguments, NULL);
    }

    cursor->next = start;
    mk_ipc_Put(cursor, cursor->function, &result);
    PutOutputs(cursor, arguments);
    le_msg_Respond(cursor->message);
    return true;
}

static void Receive(le_msg_MessageRef_t message, void* owner) {
    mk_ipc_Server* server = owner;
    mk_ipc_Cursor cursor = {.api = server->api, .prefix = server->prefix};
    uint32_t id = mk_ipc_Open(&cursor, message);
    bool isServed = false;
    server->session = le_msg_GetSession(message);
    if (cursor.function && le_msg_NeedsResponse(message)) {
        mk_ipc_Argument* arguments = mk_ipc_NewArguments(server->api, cursor.function);
        isServed = Serve(server, &cursor, id, arguments);
        free(arguments);
    }
    if (!isServed) {
        LE_EMERG("dropping a client of '%s': its request %u is not valid", **server->instanceName,
                 (unsigned)id);
        le_msg_CloseSession(server->session);
        le_msg_ReleaseMsg(message);
    }
    server->session = NULL;
}

void mk_ipc_Advertise(mk_ipc_Server* server) {
    le_msg_ProtocolRef_t protocol = le_msg_GetProtocolRef(server->api->protocol, server->api->messageSize);
    server->thread = le_thread_GetCurrent();
    server->service = le_msg_CreateService(protocol, **server->instanceName);
    le_msg_SetServiceRecvHandler(server->service, Receive, server);
    le_msg_AdvertiseService(server->service);
    le_msg_AddServiceCloseHandler(server->service, ForgetClient, server);
}

/// Writes a stub's next argument. Sending a file closes it, so one that is not sent is closed too.
static void PutNext(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, va_list* list, bool isWanted) {
    mk_ipc_Argument argument = {.size = 0};
    mk_ipc_Take(list, row, false, &argument);
    if (isWanted) {
        mk_ipc_Put(cursor, row, &argument);
    } else if (row->type == MK_IPC_FILE && (int)argument.value.integer >= 0) {
        close((int)argument.value.integer);
    }
}

void mk_ipc_Respond(mk_ipc_Server* server, void* command, uint32_t id, ...) {
    const mk_ipc_Row* function = &server->api->rows[id];
    mk_ipc_Cursor cursor = {.api = server->api, .prefix = server->prefix, .function = function};
    mk_ipc_Ticket* ticket = mk_ipc_Lock(&server->tickets, mk_ipc_AsNumber(command));
    if (!ticket || ticket->id != id) {
        mk_ipc_Unlock(&server->tickets, NULL);
        mk_ipc_Fail(&cursor, function, "has been answered already, or that command is another function's");
    }
    uint32_t wanted = ticket->word;
    mk_ipc_Open(&cursor, ticket->pointer);
    mk_ipc_Unlock(&server->tickets, ticket);

    const mk_ipc_Row* row = mk_ipc_Children(server->api, function);
    const mk_ipc_Row* end = row + function->childCount;
    va_list list;
    va_start(list, id);
    if (function->type != MK_IPC_VOID) PutNext(&cursor, function, &list, true);
    for (; row < end; row++) {
        if (!(row->flags & MK_IPC_OUT)) continue;
        PutNext(&cursor, row, &list, wanted & 1);
        wanted >>= 1;
    }
    va_end(list);
    le_msg_Respond(cursor.message);
}

static void SendQueued(void* message, void* unused) {
    (void)unused;
    le_msg_Send(message);
}

void mk_ipc_Relay(mk_ipc_Server* server, void* context, uint32_t id, ...) {
    const mk_ipc_Row* function = &server->api->rows[id];
    mk_ipc_Cursor cursor = {.api = server->api, .prefix = server->prefix, .function = function};

    // The lock keeps the session from closing until the message holds it.
    mk_ipc_Ticket* ticket = mk_ipc_Lock(&server->tickets, mk_ipc_AsNumber(context));
    if (ticket && ticket->id == id) {
        mk_ipc_Create(&cursor, ticket->session);
        mk_ipc_PutWord(&cursor, ticket->word);
    }
    mk_ipc_Unlock(&server->tickets, cursor.message && !(function->flags & MK_IPC_ADD) ? ticket : NULL);

    const mk_ipc_Row* handler = mk_ipc_HandlerOf(server->api, function);
    const mk_ipc_Row* row = mk_ipc_Children(server->api, handler);
    const mk_ipc_Row* end = row + handler->childCount;
    va_list list;
    va_start(list, id);
    for (; row < end; row++) PutNext(&cursor, row, &list, cursor.message != NULL);
    va_end(list);

    if (!cursor.message) {
        LE_WARN("%s: a handler was called after its removal, its one call, or its client's end",
                server->prefix);
    } else if (le_thread_GetCurrent() == server->thread) {
        le_msg_Send(cursor.message);
    } else {
        le_event_QueueFunctionToThread(server->thread, SendQueued, cursor.message, NULL);
    }
}

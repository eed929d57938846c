// The server's end: requests to calls, responses now or later, and calls of clients' handlers.

#include "calls.h"

// A call whose frame is larger takes it from the heap.
#define MK_IPC_STACK_FRAME_BYTES 2048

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

/// For an output that is a file, or has a bound.
MK_IPC_INLINE uint8_t* PrepareOutput(const mk_ipc_Message* request, uint8_t* next, const mk_ipc_Row* row,
                                     mk_ipc_Argument* output) {
    output->size = 0;
    output->extra = &output->size;
    if (!output->value.pointer) return next;
    if (row->type == MK_IPC_FILE) *(int*)output->value.pointer = -1;
    if (!mk_ipc_HasBound(row)) return next;

    uint32_t capacity;
    size_t most = mk_ipc_FullCount(row) - mk_ipc_LeavesOutNul(row);
    next = mk_ipc_GetWord(request, next, &capacity);
    output->size = (capacity < most ? capacity : most) + mk_ipc_LeavesOutNul(row);
    return next;
}

/// A descriptor that stays in the message is closed with it, so it is taken only from a valid request.
static void TakeFiles(const mk_ipc_Message* request, mk_ipc_Argument* argument) {
    const mk_ipc_Row* row = mk_ipc_Children(request->function);
    const mk_ipc_Row* end = row + request->function->childCount;
    for (; row < end; row++, argument++) {
        if (row->type == MK_IPC_FILE && !(row->flags & MK_IPC_OUT)) {
            argument->value.integer = (uint64_t)le_msg_GetFd(request->ref);
        }
    }
}

/// Leaves an unwanted output NULL, and the client's number for a handler in that argument's size. Lists the
/// wanted outputs, and gives the end of that list, or NULL if the request is not valid.
MK_IPC_INLINE mk_ipc_Output* GetInputs(const mk_ipc_Message* request, uint8_t* next, uint32_t wanted,
                                       mk_ipc_Argument* argument, mk_ipc_Output* outputs) {
    char* room = mk_ipc_ClearRoom(request->function, argument);
    const mk_ipc_Row* row = mk_ipc_Children(request->function);
    const mk_ipc_Row* end = row + request->function->childCount;
    for (; row < end && !(row->flags & MK_IPC_TAIL); row++, argument++) {
        if (row->flags & MK_IPC_OUT) {
            argument->value.pointer = NULL;
            if (wanted & 1) {
                argument->value.pointer = room + row->offset;
                *outputs++ = (mk_ipc_Output){row, argument};
            }
            wanted >>= 1;
            if (row->type < MK_IPC_FILE) continue;
            next = PrepareOutput(request, next, row, argument);
        } else if (MK_IPC_UNLIKELY(row->type == MK_IPC_HANDLER)) {
            uint32_t number;
            next = mk_ipc_GetWord(request, next, &number);
            argument->size = number;
        } else if (row->type != MK_IPC_FILE) {
            next = mk_ipc_GetInput(request, next, row, argument, room);
        }
        if (!next) return NULL;
    }
    for (; row < end; row++, argument++, wanted >>= 1) {
        argument->value.pointer = NULL;
        if (MK_IPC_UNLIKELY(!(wanted & 1))) continue;
        argument->scalar = 0;
        argument->value.pointer = &argument->scalar;
        *outputs++ = (mk_ipc_Output){row, argument};
    }
    return outputs;
}

/// Gives the server a relay in place of the client's handler.
static uint32_t AdoptHandler(mk_ipc_Server* server, uint32_t id, mk_ipc_Argument* arguments) {
    const mk_ipc_Row* function = &server->api->rows[id];
    mk_ipc_Argument* argument = &arguments[mk_ipc_HandlerOf(function) - mk_ipc_Children(function)];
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

typedef enum { MK_IPC_REFUSED, MK_IPC_RETURNED, MK_IPC_DEFERRED } Outcome;

/// A call that involves a handler or a file, or that is answered later.
static MK_IPC_APART Outcome DispatchWithCare(mk_ipc_Server* server, const mk_ipc_Message* request,
                                             uint32_t wanted, mk_ipc_Argument* arguments,
                                             mk_ipc_Value* result) {
    uint32_t id = (uint32_t)(request->function - server->api->rows);
    uint8_t flags = request->function->flags;
    if (flags & MK_IPC_TAKES_FILE) TakeFiles(request, arguments);
    if (flags & MK_IPC_REMOVE) {
        if (!DropHandler(server, arguments->value.pointer)) return MK_IPC_REFUSED;
    } else if (flags & MK_IPC_CALLS_BACK) {
        uint32_t number = AdoptHandler(server, id, arguments);
        *result = server->dispatch(id, arguments, NULL);
        if (flags & MK_IPC_ADD) result->pointer = KeepHandler(server, id, number, result->pointer);
    } else if (server->isAsync) {
        mk_ipc_Ticket command = {.id = id, .word = wanted, .pointer = request->ref};
        server->dispatch(id, arguments, mk_ipc_AsPointer(mk_ipc_Issue(&server->tickets, &command)));
        return MK_IPC_DEFERRED;
    } else {
        *result = server->dispatch(id, arguments, NULL);
    }
    return MK_IPC_RETURNED;
}

/// False if the request is not valid; the message has then not been answered.
MK_IPC_INLINE bool Serve(mk_ipc_Server* server, const mk_ipc_Message* message, uint8_t* start, uint32_t id,
                         mk_ipc_Argument* arguments) {
    const mk_ipc_Row* function = message->function;
    bool hasMask = MK_IPC_SENDS_MASK && (function->flags & MK_IPC_OUT);
    uint32_t wanted = UINT32_MAX;
    uint8_t* next = hasMask ? mk_ipc_GetWord(message, start, &wanted) : start;
    mk_ipc_Output outputs[MK_IPC_MOST_OUTPUTS];
    const mk_ipc_Output* end = next ? GetInputs(message, next, wanted, arguments, outputs) : NULL;
    if (!end) return false;

    mk_ipc_Value result = {0};
    if (server->isAsync || (function->flags & (MK_IPC_REMOVE | MK_IPC_CALLS_BACK | MK_IPC_TAKES_FILE))) {
        Outcome outcome = DispatchWithCare(server, message, wanted, arguments, &result);
        if (outcome != MK_IPC_RETURNED) return outcome == MK_IPC_DEFERRED;
    } else {
        result = server->dispatch(id, arguments, NULL);
    }

    const mk_ipc_Output* output;
    next = mk_ipc_PutValue(message, start, function, &result);
    for (output = outputs; output < end; output++) {
        const mk_ipc_Row* row = output->row;
        const void* data = output->argument->value.pointer;
        next = MK_IPC_LIKELY(mk_ipc_IsNumber(row->type))
                   ? mk_ipc_PutNumber(message, next, row, row->type, data)
                   : mk_ipc_PutData(message, next, row, data, output->argument->size);
    }
    le_msg_Respond(message->ref);
    return true;
}

static MK_IPC_APART void DropClient(const mk_ipc_Server* server, le_msg_MessageRef_t request, uint32_t id) {
    LE_EMERG("dropping a client of '%s': its request %u is not valid", **server->instanceName, (unsigned)id);
    le_msg_CloseSession(server->session);
    le_msg_ReleaseMsg(request);
}

static MK_IPC_FAST void Receive(le_msg_MessageRef_t request, void* owner) {
    mk_ipc_Server* server = owner;
    mk_ipc_Message message;
    mk_ipc_Begin(&message, server->api, server->prefix, NULL);
    uint8_t* start = mk_ipc_Open(&message, request);
    uint32_t id = mk_ipc_IdBefore(start);
    bool isServed = false;
    server->session = le_msg_GetSession(request);
    if (id < server->api->functionCount && le_msg_NeedsResponse(request)) {
        mk_ipc_Argument onStack[MK_IPC_STACK_FRAME_BYTES / sizeof(mk_ipc_Argument)];
        message.function = &server->api->rows[id];
        size_t size = mk_ipc_FrameSize(message.function);
        mk_ipc_Argument* frame = size <= sizeof onStack ? onStack : mk_ipc_Allocate(size);
        isServed = Serve(server, &message, start, id, frame);
        if (MK_IPC_UNLIKELY(frame != onStack)) free(frame);
    }
    if (!isServed) DropClient(server, request, id);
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

/// Sending a file closes it, so one that is not sent is closed too.
static uint8_t* PutIfWanted(const mk_ipc_Message* message, uint8_t* next, const mk_ipc_Row* row,
                                        const mk_ipc_Argument* argument, bool isWanted) {
    if (isWanted) return mk_ipc_PutInput(message, next, row, argument);
    if (row->type == MK_IPC_FILE && (int)argument->value.integer >= 0) close((int)argument->value.integer);
    return next;
}

void mk_ipc_Respond(mk_ipc_Server* server, void* command, uint32_t id,
                                const mk_ipc_Argument* arguments) {
    const mk_ipc_Row* function = &server->api->rows[id];
    mk_ipc_Message response = {.api = server->api, .prefix = server->prefix, .function = function};
    mk_ipc_Ticket* ticket = mk_ipc_Lock(&server->tickets, mk_ipc_AsNumber(command));
    if (!ticket || ticket->id != id) {
        mk_ipc_Unlock(&server->tickets, NULL);
        mk_ipc_Fail(&response, function, "has been answered already, or that command is another function's");
    }
    uint32_t wanted = ticket->word;
    uint8_t* next = mk_ipc_Open(&response, ticket->pointer);
    mk_ipc_Unlock(&server->tickets, ticket);

    const mk_ipc_Row* row = mk_ipc_Children(function);
    const mk_ipc_Row* end = row + function->childCount;
    if (function->type != MK_IPC_VOID) next = PutIfWanted(&response, next, function, arguments++, true);
    for (; row < end; row++) {
        if (!(row->flags & MK_IPC_OUT)) continue;
        next = PutIfWanted(&response, next, row, arguments++, wanted & 1);
        wanted >>= 1;
    }
    le_msg_Respond(response.ref);
}

static void SendQueued(void* message, void* unused) {
    (void)unused;
    le_msg_Send(message);
}

void mk_ipc_Relay(mk_ipc_Server* server, void* context, uint32_t id,
                              const mk_ipc_Argument* arguments) {
    const mk_ipc_Row* function = &server->api->rows[id];
    mk_ipc_Message event = {.api = server->api, .prefix = server->prefix, .function = function};
    uint8_t* next = NULL;

    // The lock keeps the session from closing until the message holds it.
    mk_ipc_Ticket* ticket = mk_ipc_Lock(&server->tickets, mk_ipc_AsNumber(context));
    if (ticket && ticket->id == id) {
        next = mk_ipc_PutWord(&event, mk_ipc_Create(&event, ticket->session, id), ticket->word);
    }
    mk_ipc_Unlock(&server->tickets, event.ref && !(function->flags & MK_IPC_ADD) ? ticket : NULL);

    const mk_ipc_Row* handler = mk_ipc_HandlerOf(function);
    const mk_ipc_Row* row = mk_ipc_Children(handler);
    const mk_ipc_Row* end = row + handler->childCount;
    for (; row < end; row++) next = PutIfWanted(&event, next, row, arguments++, event.ref != NULL);

    if (!event.ref) {
        LE_WARN("%s: a handler was called after its removal, its one call, or its client's end",
                server->prefix);
    } else if (le_thread_GetCurrent() == server->thread) {
        le_msg_Send(event.ref);
    } else {
        le_event_QueueFunctionToThread(server->thread, SendQueued, event.ref, NULL);
    }
}

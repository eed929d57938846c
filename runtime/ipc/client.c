// The client's end: one connection for each thread and interface, calls, and the handlers that they leave.

#include "calls.h"

#include <dlfcn.h>

// A makefile's program need not link libdl.
#pragma weak dlsym
// RTLD_DEFAULT, which only _GNU_SOURCE defines.
#define MK_IPC_ALL_LIBRARIES NULL

typedef struct Connection {
    struct Connection* next;
    const mk_ipc_Client* client;
    le_msg_SessionRef_t session;
    /// Connects are counted, and the last disconnect closes it.
    unsigned users;
    void (*onLost)(void*);
    void* context;
} Connection;

/// Holds the first of a thread's connections.
static pthread_key_t ConnectionKey;
static bool HasConnectionKey;

static void CreateConnectionKey(void) {
    if (pthread_key_create(&ConnectionKey, NULL) != 0) LE_FATAL("out of thread-local keys");
    __atomic_store_n(&HasConnectionKey, true, __ATOMIC_RELEASE);
}

MK_IPC_INLINE Connection* FindConnection(const mk_ipc_Client* client) {
    if (!__atomic_load_n(&HasConnectionKey, __ATOMIC_ACQUIRE)) return NULL;
    Connection* connection = pthread_getspecific(ConnectionKey);
    while (connection && MK_IPC_UNLIKELY(connection->client != client)) connection = connection->next;
    return connection;
}

static mk_ipc_Tickets** HandlersOf(const mk_ipc_Client* client) {
    return &client->shared->tickets;
}

static void CloseConnection(Connection* connection) {
    Connection* first = pthread_getspecific(ConnectionKey);
    Connection** link = &first;
    while (*link != connection) link = &(*link)->next;
    *link = connection->next;
    pthread_setspecific(ConnectionKey, first);

    mk_ipc_Ticket ticket;
    while (mk_ipc_Revoke(HandlersOf(connection->client), connection->session, &ticket)) {
    }
    le_msg_DeleteSession(connection->session);
    free(connection);
}

/// The user's handler may jump out and connect again, so all is tidied away before it runs.
static __attribute__((noreturn)) void LoseServer(le_msg_SessionRef_t session, void* connection) {
    (void)session;
    Connection lost = *(Connection*)connection;
    CloseConnection(connection);
    if (lost.onLost) lost.onLost(lost.context);
    LE_FATAL("the server of '%s' has closed the connection", **lost.client->instanceName);
}

static void RunHandler(void* ref, void* owner) {
    const mk_ipc_Client* client = owner;
    mk_ipc_Message event = {.api = client->api, .prefix = client->prefix};
    uint8_t* next = mk_ipc_Open(&event, ref);
    uint32_t id = mk_ipc_IdBefore(next);
    uint32_t number;
    next = mk_ipc_GetWord(&event, next, &number);

    mk_ipc_Ticket* ticket = mk_ipc_Lock(HandlersOf(client), number);
    if (!ticket || ticket->id != id || ticket->session != le_msg_GetSession(ref)) {
        // As happens when an event crosses the removal of its handler.
        mk_ipc_Unlock(HandlersOf(client), NULL);
        le_msg_ReleaseMsg(ref);
        return;
    }
    mk_ipc_Ticket found = *ticket;
    event.function = &client->api->rows[id];
    mk_ipc_Unlock(HandlersOf(client), event.function->flags & MK_IPC_ADD ? NULL : ticket);

    const mk_ipc_Row* handler = mk_ipc_HandlerOf(event.function);
    const mk_ipc_Row* rows = mk_ipc_Children(handler);
    mk_ipc_Argument* arguments = mk_ipc_Allocate(mk_ipc_FrameSize(handler));
    char* room = mk_ipc_ClearRoom(handler, arguments);
    size_t index;
    for (index = 0; index < handler->childCount; index++) {
        next = mk_ipc_GetInput(&event, next, &rows[index], &arguments[index], room);
        if (!next) mk_ipc_Fail(&event, &rows[index], "from the server is not valid");
    }
    le_msg_ReleaseMsg(ref);
    if (!found.handler) mk_ipc_Fail(&event, handler, "is NULL");
    client->notify(id, arguments, found.handler, found.pointer);
    free(arguments);
}

/// A handler may disconnect, which liblegato does not expect while it is receiving.
static void QueueHandler(le_msg_MessageRef_t message, void* client) {
    le_event_QueueFunction(RunHandler, message, client);
}

int mk_ipc_Connect(const mk_ipc_Client* client, bool waits) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (client->shared->direct) return LE_OK;
    pthread_once(&once, CreateConnectionKey);
    Connection* connection = FindConnection(client);
    if (connection) {
        connection->users++;
        return LE_OK;
    }

    le_msg_ProtocolRef_t protocol = le_msg_GetProtocolRef(client->api->protocol, client->api->messageSize);
    le_msg_SessionRef_t session = le_msg_CreateSession(protocol, **client->instanceName);
    le_msg_SetSessionRecvHandler(session, QueueHandler, (void*)(uintptr_t)client);
    le_result_t result = LE_OK;
    if (waits) {
        le_msg_OpenSessionSync(session);
    } else if ((result = le_msg_TryOpenSessionSync(session)) != LE_OK) {
        le_msg_DeleteSession(session);
        return result;
    }

    connection = mk_ipc_Allocate(sizeof *connection);
    *connection = (Connection){
        .next = pthread_getspecific(ConnectionKey), .client = client, .session = session, .users = 1};
    pthread_setspecific(ConnectionKey, connection);
    le_msg_SetSessionCloseHandler(session, LoseServer, connection);
    return result;
}

/// For the calls that only complain if there is none.
static Connection* ExpectConnection(const mk_ipc_Client* client, const char* function) {
    Connection* connection = FindConnection(client);
    if (!connection && !client->shared->direct) {
        LE_CRIT("%s_%s: this thread is not connected", client->prefix, function);
    }
    return connection;
}

void mk_ipc_Disconnect(const mk_ipc_Client* client) {
    Connection* connection = ExpectConnection(client, "DisconnectService");
    if (connection && --connection->users == 0) CloseConnection(connection);
}

void mk_ipc_OnServerLost(const mk_ipc_Client* client, void (*handler)(void*), void* context) {
    Connection* connection = ExpectConnection(client, "SetServerDisconnectHandler");
    if (connection) {
        connection->onLost = handler;
        connection->context = context;
    }
}

/// Where the caller keeps the room of an output.
MK_IPC_INLINE size_t* RoomOf(const mk_ipc_Row* row, mk_ipc_Argument* output) {
    return row->type > MK_IPC_ARRAY ? output->extra : &output->size;
}

MK_IPC_INLINE uint8_t* PutCapacity(const mk_ipc_Message* request, uint8_t* next, const mk_ipc_Row* row,
                                   mk_ipc_Argument* output) {
    const size_t* room = RoomOf(row, output);
    if (!room) mk_ipc_Fail(request, row, "has a NULL pointer for its size");
    size_t capacity = *room - (mk_ipc_LeavesOutNul(row) && *room > 0);
    return mk_ipc_PutWord(request, next, capacity < UINT32_MAX ? (uint32_t)capacity : row->bound);
}

/// Lists the wanted outputs, and gives the end of that list. A handler's argument has its number as its size.
MK_IPC_INLINE mk_ipc_Output* PutRequest(const mk_ipc_Message* request, uint8_t* start,
                                        mk_ipc_Argument* argument, mk_ipc_Output* outputs) {
    const mk_ipc_Row* row = mk_ipc_Children(request->function);
    const mk_ipc_Row* end = row + request->function->childCount;
    bool hasMask = MK_IPC_SENDS_MASK && (request->function->flags & MK_IPC_OUT);
    uint8_t* next = hasMask ? mk_ipc_PutWord(request, start, 0) : start;
    uint32_t wanted = 0;
    uint32_t bit = 1;
    for (; row < end && !(row->flags & MK_IPC_TAIL); row++, argument++) {
        if (row->flags & MK_IPC_OUT) {
            if (argument->value.pointer) {
                wanted |= bit;
                *outputs++ = (mk_ipc_Output){row, argument};
                if (MK_IPC_UNLIKELY(mk_ipc_HasBound(row))) next = PutCapacity(request, next, row, argument);
            }
            bit <<= 1;
        } else if (MK_IPC_UNLIKELY(row->type == MK_IPC_HANDLER)) {
            next = mk_ipc_PutWord(request, next, (mk_ipc_Word)argument->size);
        } else {
            next = mk_ipc_PutInput(request, next, row, argument);
        }
    }
    for (; row < end; row++, argument++, bit <<= 1) {
        if (MK_IPC_UNLIKELY(!argument->value.pointer)) continue;
        wanted |= bit;
        *outputs++ = (mk_ipc_Output){row, argument};
    }
    if (hasMask) MK_IPC_AT(uint32_t, start) = wanted;
    return outputs;
}

/// Sends the request, waits, and reads the response.
MK_IPC_INLINE mk_ipc_Value Exchange(mk_ipc_Message* message, Connection* connection, uint32_t id,
                                    mk_ipc_Argument* arguments) {
    mk_ipc_Output outputs[MK_IPC_MOST_OUTPUTS];
    uint8_t* next = mk_ipc_Create(message, connection->session, id);
    const mk_ipc_Output* end = PutRequest(message, next, arguments, outputs);
    le_msg_MessageRef_t response = le_msg_RequestSyncResponse(message->ref);
    if (!response) LoseServer(connection->session, connection);

    mk_ipc_Value result = {0};
    const mk_ipc_Output* output;
    next = mk_ipc_Open(message, response);
    if (mk_ipc_IdBefore(next) != id || !(next = mk_ipc_GetValue(message, next, message->function, &result))) {
        mk_ipc_Fail(message, message->function, "got a response that is not valid");
    }
    for (output = outputs; output < end; output++) {
        const mk_ipc_Row* row = output->row;
        void* data = output->argument->value.pointer;
        next = MK_IPC_LIKELY(mk_ipc_IsNumber(row->type))
                   ? mk_ipc_GetNumber(message, next, row->type, data)
                   : mk_ipc_GetData(message, next, row, data, RoomOf(row, output->argument));
        if (!next) {
            mk_ipc_Fail(message, row, "from the server is not valid, or is too long for the buffer given");
        }
    }
    le_msg_ReleaseMsg(response);
    return result;
}

/// Swaps the caller's reference for the server's, and gives the Remove function of the event that it belongs
/// to. False if no such handler is known.
static bool PrepareRemoval(const mk_ipc_Client* client, mk_ipc_Value* reference, uint32_t* id) {
    mk_ipc_Ticket* ticket = mk_ipc_Lock(HandlersOf(client), mk_ipc_AsNumber(reference->pointer));
    bool isKnown = ticket && (client->api->rows[ticket->id].flags & MK_IPC_ADD);
    if (isKnown) {
        *id = ticket->id + 1;
        reference->pointer = mk_ipc_AsPointer(ticket->word);
    }
    mk_ipc_Unlock(HandlersOf(client), isKnown ? ticket : NULL);
    return isKnown;
}

/// Libraries that Legato's own tools built have another table, and export a function that removes from it.
static void RemoveForeign(const Connection* connection, const mk_ipc_Message* request, void* reference) {
    const char* base = connection->client->baseName;
    const char* function = mk_ipc_NameOf(request->api, request->function);
    char name[sizeof "ifgen__" + strlen(base) + strlen(function)];
    snprintf(name, sizeof name, "ifgen_%s_%s", base, function);
    union {
        void* address;
        void (*call)(le_msg_SessionRef_t, void*);
    } remover = {dlsym ? dlsym(MK_IPC_ALL_LIBRARIES, name) : NULL};
    if (!remover.address) {
        mk_ipc_Fail(request, request->function,
                    "names a handler that was never added, is removed already, or was added by a library "
                    "that older tools built");
    }
    remover.call(connection->session, reference);
}

/// Gives the number of the ticket for the call's handler.
static uint32_t KeepHandler(const Connection* connection, uint32_t id, mk_ipc_Argument* arguments) {
    const mk_ipc_Row* function = &connection->client->api->rows[id];
    mk_ipc_Argument* handler = &arguments[mk_ipc_HandlerOf(function) - mk_ipc_Children(function)];
    mk_ipc_Ticket ticket = {
        .id = id,
        .session = connection->session,
        .handler = handler->value.function,
        .pointer = handler->extra,
    };
    handler->size = mk_ipc_Issue(HandlersOf(connection->client), &ticket);
    return (uint32_t)handler->size;
}

/// Swaps the server's reference for the caller's.
static void* FinishAdding(const mk_ipc_Client* client, uint32_t number, void* reference) {
    mk_ipc_Ticket* ticket = mk_ipc_Lock(HandlersOf(client), number);
    if (ticket) ticket->word = mk_ipc_AsNumber(reference);
    mk_ipc_Unlock(HandlersOf(client), reference ? NULL : ticket);
    return reference ? mk_ipc_AsPointer(number) : NULL;
}

/// Makes room for the outputs that the caller does not want, but that must be asked for. Gives their mask.
static uint32_t BorrowOutputs(const mk_ipc_Row* function, mk_ipc_Argument* argument) {
    const mk_ipc_Row* row = mk_ipc_Children(function);
    const mk_ipc_Row* end = row + function->childCount;
    uint32_t borrowed = 0;
    uint32_t bit = 1;
    for (; row < end; row++, argument++) {
        if (!(row->flags & MK_IPC_OUT)) continue;
        if (!argument->value.pointer && (!MK_IPC_SENDS_MASK || (row->flags & MK_IPC_ALWAYS_WANTED))) {
            argument->size = mk_ipc_FullCount(row);
            argument->extra = &argument->size;
            argument->value.pointer = mk_ipc_Allocate(argument->size * row->size);
            borrowed |= bit;
        }
        bit <<= 1;
    }
    return borrowed;
}

static void DiscardOutputs(const mk_ipc_Row* row, const mk_ipc_Argument* argument, uint32_t borrowed) {
    for (; borrowed != 0; row++, argument++) {
        if (!(row->flags & MK_IPC_OUT)) continue;
        if (borrowed & 1) {
            int* output = argument->value.pointer;
            if (row->type == MK_IPC_FILE && *output >= 0) close(*output);
            free(output);
        }
        borrowed >>= 1;
    }
}

/// What a call that involves a handler, or borrows outputs, must settle after its response.
typedef struct MK_IPC_ALIGNED(4) {
    uint32_t id;
    uint32_t ticket;
    uint32_t borrowed;
} Errands;

/// False if nothing is left to send.
static MK_IPC_APART bool Prepare(mk_ipc_Message* request, const Connection* connection,
                                 mk_ipc_Argument* arguments, Errands* errands) {
    uint8_t flags = request->function->flags;
    if ((flags & MK_IPC_REMOVE) && !PrepareRemoval(connection->client, &arguments->value, &errands->id)) {
        RemoveForeign(connection, request, arguments->value.pointer);
        return false;
    }
    request->function = &request->api->rows[errands->id];
    errands->ticket = flags & MK_IPC_CALLS_BACK ? KeepHandler(connection, errands->id, arguments) : 0;
    errands->borrowed = BorrowOutputs(request->function, arguments);
    return true;
}

static MK_IPC_APART mk_ipc_Value Settle(const mk_ipc_Client* client, const mk_ipc_Argument* arguments,
                                        const Errands* errands, mk_ipc_Value result) {
    const mk_ipc_Row* function = &client->api->rows[errands->id];
    DiscardOutputs(mk_ipc_Children(function), arguments, errands->borrowed);
    if (function->flags & MK_IPC_ADD) result.pointer = FinishAdding(client, errands->ticket, result.pointer);
    return result;
}

MK_IPC_FAST mk_ipc_Value mk_ipc_Call(const mk_ipc_Client* client, uint32_t id, mk_ipc_Argument* arguments) {
    if (client->shared->direct) return client->shared->direct(id, arguments, NULL);
    mk_ipc_Message message;
    mk_ipc_Begin(&message, client->api, client->prefix, &client->api->rows[id]);
    Connection* connection = FindConnection(client);
    if (!connection) {
        mk_ipc_Fail(&message, message.function, "comes from a thread that has not called ConnectService");
    }

    unsigned mayBorrow = MK_IPC_SENDS_MASK ? MK_IPC_ALWAYS_WANTED : MK_IPC_OUT;
    bool hasErrands = message.function->flags & (MK_IPC_REMOVE | MK_IPC_CALLS_BACK | mayBorrow);
    Errands errands = {.id = id};
    if (hasErrands && !Prepare(&message, connection, arguments, &errands)) return (mk_ipc_Value){0};
    mk_ipc_Value result = Exchange(&message, connection, errands.id, arguments);
    return hasErrands ? Settle(client, arguments, &errands, result) : result;
}

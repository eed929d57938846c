// The client's end: one connection for each thread and interface, calls, and the handlers that they leave.

#include "internal.h"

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
static pthread_once_t ConnectionKeyOnce = PTHREAD_ONCE_INIT;

static void CreateConnectionKey(void) {
    if (pthread_key_create(&ConnectionKey, NULL) != 0) LE_FATAL("out of thread-local keys");
}

static Connection* FindConnection(const mk_ipc_Client* client) {
    pthread_once(&ConnectionKeyOnce, CreateConnectionKey);
    Connection* connection = pthread_getspecific(ConnectionKey);
    while (connection && connection->client != client) connection = connection->next;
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

static void RunHandler(void* message, void* owner) {
    const mk_ipc_Client* client = owner;
    mk_ipc_Cursor cursor = {.api = client->api, .prefix = client->prefix};
    uint32_t id = mk_ipc_Open(&cursor, message);
    uint32_t number;
    mk_ipc_GetWord(&cursor, &number);

    mk_ipc_Ticket* ticket = mk_ipc_Lock(HandlersOf(client), number);
    if (!ticket || ticket->id != id || ticket->session != le_msg_GetSession(message)) {
        // As happens when an event crosses the removal of its handler.
        mk_ipc_Unlock(HandlersOf(client), NULL);
        le_msg_ReleaseMsg(message);
        return;
    }
    mk_ipc_Ticket found = *ticket;
    mk_ipc_Unlock(HandlersOf(client), cursor.function->flags & MK_IPC_ADD ? NULL : ticket);

    const mk_ipc_Row* handler = mk_ipc_HandlerOf(client->api, cursor.function);
    const mk_ipc_Row* rows = mk_ipc_Children(client->api, handler);
    mk_ipc_Argument* arguments = mk_ipc_NewArguments(client->api, handler);
    size_t index;
    for (index = 0; index < handler->childCount; index++) {
        if (!mk_ipc_Get(&cursor, &rows[index], &arguments[index])) {
            mk_ipc_Fail(&cursor, &rows[index], "from the server is not valid");
        }
    }
    le_msg_ReleaseMsg(message);
    if (!found.handler) mk_ipc_Fail(&cursor, handler, "is NULL");
    client->notify(id, arguments, found.handler, found.pointer);
    free(arguments);
}

/// A handler may disconnect, which liblegato does not expect while it is receiving.
static void QueueHandler(le_msg_MessageRef_t message, void* client) {
    le_event_QueueFunction(RunHandler, message, client);
}

int mk_ipc_Connect(const mk_ipc_Client* client, bool waits) {
    if (client->shared->direct) return LE_OK;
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

/// Swaps the caller's reference for the server's, and aims the call at the event that it belongs to. False if
/// no such handler is known.
static bool PrepareRemoval(const mk_ipc_Client* client, mk_ipc_Cursor* cursor, mk_ipc_Value* reference) {
    mk_ipc_Ticket* ticket = mk_ipc_Lock(HandlersOf(client), mk_ipc_AsNumber(reference->pointer));
    bool isKnown = ticket && (client->api->rows[ticket->id].flags & MK_IPC_ADD);
    if (isKnown) {
        cursor->function = &client->api->rows[ticket->id + 1];
        reference->pointer = mk_ipc_AsPointer(ticket->word);
    }
    mk_ipc_Unlock(HandlersOf(client), isKnown ? ticket : NULL);
    return isKnown;
}

/// Libraries that Legato's own tools built have another table, and export a function that removes from it.
static void RemoveForeign(const Connection* connection, const mk_ipc_Cursor* cursor, void* reference) {
    const char* base = connection->client->baseName;
    const char* function = mk_ipc_NameOf(cursor->api, cursor->function);
    char name[sizeof "ifgen__" + strlen(base) + strlen(function)];
    snprintf(name, sizeof name, "ifgen_%s_%s", base, function);
    union {
        void* address;
        void (*call)(le_msg_SessionRef_t, void*);
    } remover = {dlsym ? dlsym(MK_IPC_ALL_LIBRARIES, name) : NULL};
    if (!remover.address) {
        mk_ipc_Fail(cursor, cursor->function,
                    "names a handler that was never added, is removed already, or was added by a library "
                    "that older tools built");
    }
    remover.call(connection->session, reference);
}

/// Swaps the server's reference for the caller's.
static void* FinishAdding(const mk_ipc_Client* client, uint32_t number, void* reference) {
    mk_ipc_Ticket* ticket = mk_ipc_Lock(HandlersOf(client), number);
    if (ticket) ticket->word = mk_ipc_AsNumber(reference);
    mk_ipc_Unlock(HandlersOf(client), reference ? NULL : ticket);
    return reference ? mk_ipc_AsPointer(number) : NULL;
}

/// Writes the mask of wanted outputs. Gives those among them that the caller did not want, to be freed.
static uint32_t PutMask(mk_ipc_Cursor* cursor, mk_ipc_Argument* arguments) {
    const mk_ipc_Row* rows = mk_ipc_Children(cursor->api, cursor->function);
    uint32_t wanted = 0;
    uint32_t borrowed = 0;
    unsigned outputs = 0;
    size_t index;
    for (index = 0; index < cursor->function->childCount; index++) {
        mk_ipc_Argument* argument = &arguments[index];
        if (!(rows[index].flags & MK_IPC_OUT)) continue;
        bool isSentAnyway = !MK_IPC_SENDS_MASK || (rows[index].flags & MK_IPC_ALWAYS_WANTED);
        if (!argument->value.pointer && isSentAnyway) {
            argument->size = mk_ipc_FullCount(&rows[index]);
            argument->extra = &argument->size;
            argument->value.pointer = mk_ipc_Allocate(argument->size * rows[index].size);
            borrowed |= 1u << outputs;
        }
        wanted |= (uint32_t)(argument->value.pointer != NULL) << outputs++;
    }
    if (MK_IPC_SENDS_MASK && outputs > 0) mk_ipc_PutWord(cursor, wanted);
    return borrowed;
}

static size_t* RoomOf(const mk_ipc_Row* row, mk_ipc_Argument* output) {
    return row->flags & MK_IPC_ARRAY ? output->extra : &output->size;
}

static void PutCapacity(mk_ipc_Cursor* cursor, const mk_ipc_Row* row, mk_ipc_Argument* output) {
    const size_t* room = RoomOf(row, output);
    if (!room) mk_ipc_Fail(cursor, row, "has a NULL pointer for its size");
    size_t capacity = *room - (mk_ipc_LeavesOutNul(row) && *room > 0);
    mk_ipc_PutWord(cursor, capacity < UINT32_MAX ? (uint32_t)capacity : row->bound);
}

/// Gives the number of the ticket for the call's handler, if it has one.
static uint32_t PutInputs(mk_ipc_Cursor* cursor, const Connection* connection, mk_ipc_Argument* arguments) {
    const mk_ipc_Row* row = mk_ipc_Children(cursor->api, cursor->function);
    const mk_ipc_Row* end = row + cursor->function->childCount;
    uint32_t number = 0;
    for (; row < end; row++, arguments++) {
        if (row->type == MK_IPC_HANDLER) {
            mk_ipc_Ticket ticket = {
                .id = (uint32_t)(cursor->function - cursor->api->rows),
                .session = connection->session,
                .handler = arguments->value.function,
                .pointer = arguments->extra,
            };
            number = mk_ipc_Issue(HandlersOf(connection->client), &ticket);
            mk_ipc_PutWord(cursor, number);
        } else if (!(row->flags & MK_IPC_OUT)) {
            mk_ipc_Put(cursor, row, arguments);
        } else if (arguments->value.pointer && mk_ipc_HasBound(row)) {
            PutCapacity(cursor, row, arguments);
        }
    }
    return number;
}

static void Discard(const mk_ipc_Row* row, void* output) {
    if (row->type == MK_IPC_FILE && *(int*)output >= 0) close(*(int*)output);
    free(output);
}

static void GetOutputs(mk_ipc_Cursor* cursor, mk_ipc_Argument* arguments, uint32_t borrowed) {
    const mk_ipc_Row* row = mk_ipc_Children(cursor->api, cursor->function);
    const mk_ipc_Row* end = row + cursor->function->childCount;
    for (; row < end; row++, arguments++) {
        void* data = arguments->value.pointer;
        if (!(row->flags & MK_IPC_OUT)) continue;
        if (data && !mk_ipc_GetData(cursor, row, data, RoomOf(row, arguments))) {
            mk_ipc_Fail(cursor, row, "from the server is not valid, or is too long for the buffer given");
        }
        if (borrowed & 1) Discard(row, data);
        borrowed >>= 1;
    }
}

static mk_ipc_Value CallServer(const mk_ipc_Client* client, uint32_t id, mk_ipc_Argument* arguments) {
    mk_ipc_Cursor request = {
        .api = client->api, .prefix = client->prefix, .function = &client->api->rows[id]};
    Connection* connection = FindConnection(client);
    if (!connection) {
        mk_ipc_Fail(&request, request.function, "comes from a thread that has not called ConnectService");
    }
    if ((request.function->flags & MK_IPC_REMOVE) && !PrepareRemoval(client, &request, &arguments->value)) {
        RemoveForeign(connection, &request, arguments->value.pointer);
        return (mk_ipc_Value){0};
    }
    mk_ipc_Create(&request, connection->session);
    uint32_t borrowed = PutMask(&request, arguments);
    uint32_t number = PutInputs(&request, connection, arguments);

    le_msg_MessageRef_t message = le_msg_RequestSyncResponse(request.message);
    if (!message) LoseServer(connection->session, connection);
    mk_ipc_Cursor response = request;
    mk_ipc_Argument result;
    mk_ipc_Open(&response, message);
    if (response.function != request.function || !mk_ipc_Get(&response, response.function, &result)) {
        mk_ipc_Fail(&request, request.function, "got a response that is not valid");
    }
    GetOutputs(&response, arguments, borrowed);
    le_msg_ReleaseMsg(message);
    if (request.function->flags & MK_IPC_ADD) {
        result.value.pointer = FinishAdding(client, number, result.value.pointer);
    }
    return result.value;
}

mk_ipc_Value mk_ipc_Call(const mk_ipc_Client* client, uint32_t id, ...) {
    const mk_ipc_Row* function = &client->api->rows[id];
    const mk_ipc_Row* rows = mk_ipc_Children(client->api, function);
    mk_ipc_Argument arguments[function->childCount + 1];
    va_list list;
    size_t index;
    mk_ipc_Dispatch* direct = client->shared->direct;

    va_start(list, id);
    for (index = 0; index < function->childCount; index++) {
        mk_ipc_Take(&list, &rows[index], rows[index].flags & MK_IPC_OUT, &arguments[index]);
    }
    va_end(list);
    return direct ? direct(id, arguments, NULL) : CallServer(client, id, arguments);
}

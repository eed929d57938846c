// What generated code knows of the marshaller. An interface is a table of rows, and each of its functions is
// a stub that lists its arguments for it. Include legato.h or mk_legato.h first.
//
// All of runtime/ipc is also valid as gnu89, the default of the compilers that older modules ship with.

#ifndef MK_IPC_H
#define MK_IPC_H

// The ifgen command copies one end of the marshaller into the file that uses it, and makes it static there.
#ifndef MK_IPC_LINKAGE
#define MK_IPC_LINKAGE __attribute__((visibility("hidden")))
#endif

// Users' flags reach generated code, and may pack its structs. So those below have no padding, and state
// their alignment: they are then the same in every file.
#define MK_IPC_ALIGNED(bytes) __attribute__((aligned(bytes)))

/// The types of rows. Their order lets one comparison tell scalars from the rest, or find those with a bound.
enum {
    MK_IPC_VOID,
    // Numbers and enums whose bytes in memory are their bytes on the wire, by their width.
    MK_IPC_8,
    MK_IPC_16,
    MK_IPC_32,
    MK_IPC_64,
    MK_IPC_BOOL,
    MK_IPC_SIZE,
    MK_IPC_REFERENCE,
    // Enums that have 32 bits on the wire but not in memory, as with -fshort-enums.
    MK_IPC_ENUM,
    MK_IPC_SIGNED_ENUM,
    MK_IPC_FILE,
    MK_IPC_HANDLER,
    MK_IPC_STRUCT,
    MK_IPC_STRING,
    /// Added to the type of the elements.
    MK_IPC_ARRAY = 16
};

#define MK_IPC_ENUM_TYPE(type) \
    (sizeof(type) == 4 ? MK_IPC_32 : (type)-1 < 1 ? MK_IPC_SIGNED_ENUM : MK_IPC_ENUM)

enum {
    // Of a parameter, and of a function that has such a parameter.
    MK_IPC_OUT = 1 << 0,
    /// Asked for even if the caller passes NULL, since servers before 21.05 would misread what follows.
    MK_IPC_ALWAYS_WANTED = 1 << 1,
    // Of a function. An event's Remove function directly follows its Add function.
    MK_IPC_ADD = 1 << 2,
    MK_IPC_REMOVE = 1 << 3,
    MK_IPC_CALLS_BACK = 1 << 4,
    MK_IPC_TAKES_FILE = 1 << 5,
    // Of a parameter alone.
    /// A scalar output, other than a file, that only such outputs follow. A shorter loop takes these.
    MK_IPC_TAIL = 1 << 6
};

/// Keeps what follows aligned for any type that an interface can hold.
#define MK_IPC_ROOM(bytes) (((bytes) + 7) / 8 * 8)

/// A function with the type of its result, a parameter, or a member that a struct's codec leaves to codec.c.
typedef struct MK_IPC_ALIGNED(4) {
    uint8_t type;
    uint8_t flags;
    __extension__ union {
        /// The parameters of a function or a handler.
        uint16_t childCount;
        /// Of a struct, as an index.
        uint16_t codec;
    };
    __extension__ union {
        /// Counted from this row.
        uint32_t firstChild;
        /// Of a string or an array.
        uint32_t bound;
    };
    /// In memory, of one element.
    uint32_t size;
    /// Of a parameter's data, in the room that its receiver makes for a call. A function or a handler has the
    /// size of that room here. What is passed by value, or has MK_IPC_TAIL, lies in its argument instead.
    uint32_t offset;
} mk_ipc_Row;

typedef struct mk_ipc_Codec mk_ipc_Codec;

typedef struct MK_IPC_ALIGNED(sizeof(void*)) {
    const char* protocol;
    /// With the message id.
    uint32_t messageSize;
    uint32_t functionCount;
    /// The functions come first, so that a message id is an index.
    const mk_ipc_Row* rows;
    /// One for each struct.
    const mk_ipc_Codec* codecs;
    /// One for each row, each ended by NUL. Only error messages read them.
    const char* names;
} mk_ipc_Api;

typedef void (*mk_ipc_Function)(void);

typedef union MK_IPC_ALIGNED(8) {
    uint64_t integer;
    double real;
    void* pointer;
    const void* constPointer;
    mk_ipc_Function function;
} mk_ipc_Value;

/// The one or two C arguments that a parameter stands for.
typedef struct MK_IPC_ALIGNED(8) {
    mk_ipc_Value value;
    __extension__ union {
        __extension__ struct {
            /// The count of an IN array, or the size of an OUT string's buffer.
            size_t size;
            /// The context of a handler, or the pointer to an OUT array's count.
            void* extra;
        };
        /// Where a server's function puts an output that has MK_IPC_TAIL.
        uint64_t scalar;
    };
} mk_ipc_Argument;

/// Calls the server's function `id`. `command` is the first argument of an asynchronous one.
typedef mk_ipc_Value mk_ipc_Dispatch(uint32_t id, mk_ipc_Argument* arguments, void* command);

/// Calls a handler that was passed to the function `id`.
typedef void mk_ipc_Notify(uint32_t id, mk_ipc_Argument* arguments, mk_ipc_Function handler, void* context);

typedef struct mk_ipc_Tickets mk_ipc_Tickets;

/// What all clients of one interface have in common, whatever their library or alias. Each library exports
/// one under the same name, and the loader gives them all the first.
typedef struct MK_IPC_ALIGNED(sizeof(void*)) {
    /// Set if a [direct] server of the interface was loaded before its first client.
    mk_ipc_Dispatch* direct;
    /// Any client may remove the handlers that another has added.
    mk_ipc_Tickets* tickets;
} mk_ipc_Shared;

typedef struct MK_IPC_ALIGNED(sizeof(void*)) {
    const mk_ipc_Api* api;
    const char* prefix;
    const char*** instanceName;
    mk_ipc_Notify* notify;
    mk_ipc_Shared* shared;
    /// The prefix that it would have without an alias.
    const char* baseName;
} mk_ipc_Client;

typedef struct MK_IPC_ALIGNED(sizeof(void*)) {
    const mk_ipc_Api* api;
    const char* prefix;
    const char*** instanceName;
    mk_ipc_Dispatch* dispatch;
    /// By message id: what the server is given in place of its client's handler.
    const mk_ipc_Function* relays;
    uintptr_t isAsync;

    le_msg_ServiceRef_t service;
    /// The client being served.
    le_msg_SessionRef_t session;
    void* thread;
    mk_ipc_Tickets* tickets;
} mk_ipc_Server;

#ifndef MK_IPC_SERVER_ONLY
/// Gives an le_result_t, whose width depends on flags.
MK_IPC_LINKAGE int mk_ipc_Connect(const mk_ipc_Client* client, bool waits);
MK_IPC_LINKAGE void mk_ipc_Disconnect(const mk_ipc_Client* client);
MK_IPC_LINKAGE void mk_ipc_OnServerLost(const mk_ipc_Client* client, void (*handler)(void*), void* context);
MK_IPC_LINKAGE mk_ipc_Value mk_ipc_Call(const mk_ipc_Client* client, uint32_t id, mk_ipc_Argument* arguments);
#endif

#ifndef MK_IPC_CLIENT_ONLY
MK_IPC_LINKAGE void mk_ipc_Advertise(mk_ipc_Server* server);
/// Takes the result of the function `id` if it has one, and then its outputs in their IN form.
MK_IPC_LINKAGE void mk_ipc_Respond(mk_ipc_Server* server, void* command, uint32_t id,
                                   const mk_ipc_Argument* arguments);
/// Takes the arguments of the handler that the function `id` was given.
MK_IPC_LINKAGE void mk_ipc_Relay(mk_ipc_Server* server, void* context, uint32_t id,
                                 const mk_ipc_Argument* arguments);
#endif

#endif

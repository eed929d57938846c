#include "../basics/heap.h"
#include "../basics/lock.h"
#include "../containers/list.h"
#include "message.h"
#include "protocol.h"
#include "types.h"

static le_dls_List_t protocols;

static Protocol* findOrAddProtocol(const char* id, size_t payloadSize) {
    EACH(Protocol, known, &protocols) {
        if (strcmp(known->id, id) == 0 && known->payloadSize == payloadSize) return known;
    }
    Protocol* protocol = NEW(Protocol);
    protocol->id = COPY(id);
    protocol->payloadSize = payloadSize;
    protocol->messages = le_mem_CreatePool("messages", sizeof(Message) + payloadSize);
    le_mem_SetDestructor(protocol->messages, message_Destroy);
    le_dls_Queue(&protocols, &protocol->link);
    return protocol;
}

Protocol* le_msg_GetProtocolRef(const char* id, size_t payloadSize) {
    LE_FATAL_IF(strlen(id) > MAX_PROTOCOL_ID_LENGTH, "Protocol id '%s' is longer than %d bytes.", id,
                MAX_PROTOCOL_ID_LENGTH);
    LE_FATAL_IF(payloadSize > INT32_MAX, "The messages of protocol '%s' are too large.", id);
    lock_Take();
    Protocol* protocol = findOrAddProtocol(id, payloadSize);
    lock_Drop();
    return protocol;
}

const char* le_msg_GetProtocolIdStr(Protocol* protocol) {
    return protocol->id;
}

size_t le_msg_GetProtocolMaxMsgSize(Protocol* protocol) {
    return protocol->payloadSize;
}

void interface_Init(Interface* interface, Protocol* protocol, const char* name) {
    interface->protocol = protocol;
    bool fits = le_utf8_Copy(interface->name, name, sizeof interface->name, NULL) == LE_OK;
    // The name is also a file's.
    LE_FATAL_IF(!fits || !*name || *name == '.' || strchr(name, '/'), "'%s' cannot name an interface.", name);
}

const char* le_msg_GetInterfaceName(Interface* interface) {
    return interface->name;
}

Protocol* le_msg_GetInterfaceProtocol(Interface* interface) {
    return interface->protocol;
}

// The first frame of a session, in which both ends show that they speak the same protocol.

#include "hello.h"
#include "session.h"
#include "types.h"

#include <endian.h>

#define TRANSPORT_VERSION 1
#define TAKES_NO_DESCRIPTORS 0x1

typedef struct {
    uint32_t version;
    uint32_t payloadSize;
    uint32_t flags;
    uint32_t process;
    char protocolId[MAX_PROTOCOL_ID_LENGTH + 1];
} Hello;

void hello_Send(Session* session) {
    const Protocol* protocol = session->interface.protocol;
    Hello hello = {
        .version = htole32(TRANSPORT_VERSION),
        .payloadSize = htole32((uint32_t)protocol->payloadSize),
        .process = htole32((uint32_t)getpid()),
    };
    size_t idLength;
    le_utf8_Copy(hello.protocolId, protocol->id, sizeof hello.protocolId, &idLength);
    uint32_t length = (uint32_t)(offsetof(Hello, protocolId) + idLength);
    session_Send(session, (Frame){.type = FRAME_HELLO, .fd = -1, .length = length, .body = &hello});
}

bool hello_Accept(Session* session, le_result_t received, const Frame* frame) {
    const char* name = session->interface.name;
    const Protocol* protocol = session->interface.protocol;
    if (received == LE_OK && frame->fd >= 0) close(frame->fd);
    if (received != LE_OK || frame->type != FRAME_HELLO || frame->length < offsetof(Hello, protocolId) ||
        frame->length > MAX_HELLO_SIZE) {
        LE_ERROR("The peer of '%s' did not open with a hello.", name);
        return false;
    }

    Hello hello = {.protocolId = ""};
    memcpy(&hello, frame->body, frame->length);
    if (le32toh(hello.version) != TRANSPORT_VERSION) {
        LE_ERROR("'%s' uses version %d of the transport, and its peer version %u. Rebuild both.", name,
                 TRANSPORT_VERSION, (unsigned)le32toh(hello.version));
        return false;
    }
    if (strcmp(hello.protocolId, protocol->id) != 0 || le32toh(hello.payloadSize) != protocol->payloadSize) {
        LE_ERROR("'%s' speaks protocol %s (%zu bytes), and its peer %s (%u bytes). Their .api files differ.",
                 name, protocol->id, protocol->payloadSize, hello.protocolId,
                 (unsigned)le32toh(hello.payloadSize));
        return false;
    }
    session->peerTakesNoDescriptors = le32toh(hello.flags) & TAKES_NO_DESCRIPTORS;
    session->isOpen = true;
    return true;
}

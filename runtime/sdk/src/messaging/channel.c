#include "../basics/heap.h"
#include "../containers/list.h"
#include "channel.h"

#include <endian.h>
#include <poll.h>
#include <sys/socket.h>

#define HEADER_SIZE (FRAME_HEADER_WORDS * sizeof(uint32_t))

enum { TYPE_WORD, TRANSACTION_WORD, DESCRIPTOR_WORD, LENGTH_WORD };

typedef struct {
    le_dls_Link_t link;
    int fd;
    size_t size;
    size_t sentCount;
    char bytes[];
} Outgoing;

/// Room for the control message that carries one descriptor. With padding, a second one may fit.
typedef union {
    struct cmsghdr aligned;
    char bytes[CMSG_SPACE(sizeof(int))];
} Control;

static void closeIfOpen(int* fd) {
    if (*fd >= 0) close(*fd);
    *fd = -1;
}

static void dropOutbox(Channel* channel) {
    DRAIN(Outgoing, outgoing, &channel->outbox) {
        closeIfOpen(&outgoing->fd);
        free(outgoing);
    }
}

Channel* channel_Open(int socket, size_t maxLength) {
    Channel* channel = heap_Alloc(sizeof(Channel) + maxLength);
    channel->socket = socket;
    channel->maxLength = maxLength;
    channel->fd = -1;
    return channel;
}

void channel_Close(Channel* channel) {
    channel_Flush(channel);
    dropOutbox(channel);
    closeIfOpen(&channel->fd);
    close(channel->socket);
    free(channel);
}

static ssize_t sendSome(int socket, Outgoing* outgoing) {
    struct iovec rest = {outgoing->bytes + outgoing->sentCount, outgoing->size - outgoing->sentCount};
    struct msghdr message = {.msg_iov = &rest, .msg_iovlen = 1};
    Control control = {.bytes = {0}};
    if (outgoing->fd >= 0) {
        control.aligned.cmsg_level = SOL_SOCKET;
        control.aligned.cmsg_type = SCM_RIGHTS;
        control.aligned.cmsg_len = CMSG_LEN(sizeof(int));
        memcpy(control.bytes + CMSG_LEN(0), &outgoing->fd, sizeof(int));
        message.msg_control = &control;
        message.msg_controllen = sizeof control;
    }
    return TEMP_FAILURE_RETRY(sendmsg(socket, &message, MSG_DONTWAIT | MSG_NOSIGNAL));
}

bool channel_Flush(Channel* channel) {
    for (Outgoing* outgoing; (outgoing = FIRST(&channel->outbox, Outgoing));) {
        ssize_t count = sendSome(channel->socket, outgoing);
        if (count < 0 && errno == EAGAIN) return false;
        if (count < 0) {
            LE_ERROR_IF(errno != EPIPE && errno != ECONNRESET, "Cannot send a message: %m.");
            // With a frame lost, neither side may go on waiting for the other.
            shutdown(channel->socket, SHUT_RDWR);
            dropOutbox(channel);
            break;
        }
        closeIfOpen(&outgoing->fd);
        outgoing->sentCount += (size_t)count;
        if (outgoing->sentCount == outgoing->size) free(POP(&channel->outbox, Outgoing));
    }
    return true;
}

void channel_Send(Channel* channel, Frame frame) {
    uint32_t header[FRAME_HEADER_WORDS] = {
        [TYPE_WORD] = htole32(frame.type),
        [TRANSACTION_WORD] = htole32(frame.transaction),
        [DESCRIPTOR_WORD] = htole32(frame.fd >= 0 ? DESCRIPTOR_ATTACHED : frame.ticket),
        [LENGTH_WORD] = htole32(frame.length),
    };
    Outgoing* outgoing = heap_Alloc(sizeof(Outgoing) + HEADER_SIZE + frame.length);
    outgoing->fd = frame.fd;
    outgoing->size = HEADER_SIZE + frame.length;
    memcpy(outgoing->bytes, header, HEADER_SIZE);
    if (frame.length > 0) memcpy(outgoing->bytes + HEADER_SIZE, frame.body, frame.length);
    le_dls_Queue(&channel->outbox, &outgoing->link);
    channel_Flush(channel);
}

/// Keeps a frame's first descriptor, and closes any more that a faulty peer sends.
static void takeDescriptors(Channel* channel, const Control* control) {
    if (control->aligned.cmsg_level != SOL_SOCKET || control->aligned.cmsg_type != SCM_RIGHTS) return;
    size_t end = control->aligned.cmsg_len < sizeof *control ? control->aligned.cmsg_len : sizeof *control;
    for (size_t at = CMSG_LEN(0); at + sizeof(int) <= end; at += sizeof(int)) {
        int fd;
        memcpy(&fd, control->bytes + at, sizeof fd);
        if (channel->fd < 0) {
            channel->fd = fd;
        } else {
            close(fd);
        }
    }
}

/// Fills `part`, which starts at `offset` in the frame. It never reads into the next frame, so that a
/// descriptor always arrives with its own.
static le_result_t receivePart(Channel* channel, void* part, size_t offset, size_t size) {
    while (channel->receivedCount < offset + size) {
        size_t filled = channel->receivedCount - offset;
        struct iovec rest = {(char*)part + filled, size - filled};
        Control control = {.bytes = {0}};
        struct msghdr message = {
            .msg_iov = &rest, .msg_iovlen = 1, .msg_control = &control, .msg_controllen = sizeof control};
        ssize_t count = TEMP_FAILURE_RETRY(recvmsg(channel->socket, &message, MSG_DONTWAIT));
        if (count <= 0) return count < 0 && errno == EAGAIN ? LE_WOULD_BLOCK : LE_CLOSED;
        takeDescriptors(channel, &control);
        channel->receivedCount += (size_t)count;
    }
    return LE_OK;
}

le_result_t channel_Receive(Channel* channel, Frame* frame) {
    le_result_t result = receivePart(channel, channel->header, 0, HEADER_SIZE);
    if (result != LE_OK) return result;
    uint32_t length = le32toh(channel->header[LENGTH_WORD]);
    if (length > channel->maxLength) return LE_FORMAT_ERROR;
    result = receivePart(channel, channel->body, HEADER_SIZE, length);
    if (result != LE_OK) return result;

    uint32_t descriptor = le32toh(channel->header[DESCRIPTOR_WORD]);
    if (descriptor != DESCRIPTOR_ATTACHED) closeIfOpen(&channel->fd);
    LE_ERROR_IF(descriptor == DESCRIPTOR_ATTACHED && channel->fd < 0,
                "A message came without its descriptor. Are too many files open?");
    *frame = (Frame){
        .type = le32toh(channel->header[TYPE_WORD]),
        .transaction = le32toh(channel->header[TRANSACTION_WORD]),
        .ticket = descriptor == DESCRIPTOR_ATTACHED ? 0 : descriptor,
        .fd = channel->fd,
        .length = length,
        .body = channel->body,
    };
    channel->fd = -1;
    channel->receivedCount = 0;
    return LE_OK;
}

le_result_t channel_Await(Channel* channel, Frame* frame, int timeoutMs) {
    le_result_t result = LE_WOULD_BLOCK;
    while (result == LE_WOULD_BLOCK) {
        struct pollfd wait = {.fd = channel->socket,
                              .events = channel_Flush(channel) ? POLLIN : POLLIN | POLLOUT};
        if (poll(&wait, 1, timeoutMs) == 0) return LE_WOULD_BLOCK;
        result = channel_Receive(channel, frame);
    }
    return result;
}

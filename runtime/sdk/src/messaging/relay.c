// Gets a descriptor's data to a server that cannot receive descriptors, over a connection of its own.

#include "../basics/heap.h"
#include "channel.h"
#include "relay.h"
#include "rendezvous.h"

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/socket.h>

typedef struct {
    int source;
    Channel* channel;
    char buffer[64 * 1024];
} Relay;

static void endRelay(Relay* relay) {
    close(relay->source);
    if (relay->channel) channel_Close(relay->channel);
    free(relay);
}

/// 0 once the data ends, or the server cancels. The server sends nothing more, so any news from it is that.
static size_t readSource(Relay* relay) {
    for (;;) {
        struct pollfd both[] = {{.fd = relay->source, .events = POLLIN},
                                {.fd = relay->channel->socket, .events = POLLIN}};
        if (TEMP_FAILURE_RETRY(poll(both, 2, -1)) < 0 || both[1].revents) return 0;
        ssize_t count = read(relay->source, relay->buffer, sizeof relay->buffer);
        if (count >= 0) return (size_t)count;
        if (errno == EAGAIN || errno == EINTR) continue;
        LE_ERROR("Cannot read the descriptor that was sent to a server: %m.");
        return 0;
    }
}

static bool sendAll(int socket, const char* bytes, size_t size) {
    while (size > 0) {
        ssize_t count = TEMP_FAILURE_RETRY(send(socket, bytes, size, MSG_NOSIGNAL));
        if (count < 0) return false;
        bytes += count;
        size -= (size_t)count;
    }
    return true;
}

static void* copyData(void* started) {
    Relay* relay = started;
    for (size_t size; (size = readSource(relay)) > 0;) {
        if (!sendAll(relay->channel->socket, relay->buffer, size)) break;
    }
    endRelay(relay);
    return NULL;
}

/// The thread starts with all signals blocked, so that it takes none that the app means to handle.
static bool startCopying(Relay* relay) {
    sigset_t all;
    sigset_t usual;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &usual);
    pthread_t thread;
    bool isStarted = pthread_create(&thread, NULL, copyData, relay) == 0;
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    if (isStarted) pthread_detach(thread);
    return isStarted;
}

static uint32_t askForTicket(Channel* channel) {
    Frame answer;
    channel_Send(channel, (Frame){.type = FRAME_STREAM, .fd = -1});
    if (channel_Await(channel, &answer, -1) != LE_OK) return 0;
    if (answer.fd >= 0) close(answer.fd);
    return answer.type == FRAME_STREAM ? answer.ticket : 0;
}

uint32_t relay_Start(const char* clientName, int fd) {
    Relay* relay = NEW(Relay);
    relay->source = fd;
    int socket;
    if (rendezvous_Connect(clientName, &socket) == LE_OK) relay->channel = channel_Open(socket, 0);
    uint32_t ticket = relay->channel ? askForTicket(relay->channel) : 0;
    if (ticket != 0 && startCopying(relay)) return ticket;
    LE_ERROR("Cannot pass a descriptor to the server of '%s'.", clientName);
    endRelay(relay);
    return 0;
}

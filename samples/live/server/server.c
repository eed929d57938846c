#include "hcu_headers.h"
#include "legato.h"

#include <arpa/inet.h>
#include <poll.h>

#define MAX_CLIENTS 8

// Only this machine can connect, at the port that is logged.
static int Listen(void)
{
    struct sockaddr_in address = { .sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
    socklen_t size = sizeof(address);
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    LE_ASSERT(bind(listener, (struct sockaddr*)&address, size) == 0 && listen(listener, MAX_CLIENTS) == 0);
    LE_ASSERT(getsockname(listener, (struct sockaddr*)&address, &size) == 0);
    LE_INFO("listening on port %d", ntohs(address.sin_port));
    return listener;
}

static void* Serve(void* context)
{
    struct pollfd sockets[1 + MAX_CLIENTS] = { { .fd = Listen(), .events = POLLIN } };
    int count = 1;
    int requests = 0;

    for (;;)
    {
        HCU_MANUAL_UPDATE_POINT();
        if (poll(sockets, count, 10) <= 0)
        {
            continue;
        }
        for (int i = count - 1; i > 0; i--)
        {
            if (sockets[i].revents == 0)
            {
                continue;
            }
            char request[100];
            int length = read(sockets[i].fd, request, sizeof(request));
            if (length <= 0)
            {
                close(sockets[i].fd);
                sockets[i] = sockets[--count];
                continue;
            }
            requests++;
            dprintf(sockets[i].fd, "%d: %.*s", requests, length, request);
        }
        int client = sockets[0].revents ? accept(sockets[0].fd, NULL, NULL) : -1;
        if (client >= 0 && count <= MAX_CLIENTS)
        {
            sockets[count++] = (struct pollfd){ .fd = client, .events = POLLIN };
        }
        else if (client >= 0)
        {
            close(client);
        }
    }
    return NULL;
}

COMPONENT_INIT
{
    le_thread_Start(le_thread_Create("server", Serve, NULL));
}

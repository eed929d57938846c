#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "control.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>
#include <unistd.h>

#define PROTOCOL_VERSION 1
/// Beyond the time limit: for loading, transformers, and a tool that is served first.
#define GRACE_SECONDS 30

static Answer refusal(const char* code, const char* message)
{
    Answer answer = {.status = NULL};
    snprintf(answer.code, sizeof answer.code, "%s", code);
    snprintf(answer.message, sizeof answer.message, "%s", message);
    return answer;
}

static bool sendBytes(int peer, const void* bytes, size_t size)
{
    for (const char* next = bytes; size > 0;)
    {
        ssize_t count = TEMP_FAILURE_RETRY(send(peer, next, size, MSG_NOSIGNAL));
        if (count <= 0) return false;
        next += count;
        size -= (size_t)count;
    }
    return true;
}

/// Both CPUs are little-endian, like the protocol.
static bool sendBlob(int peer, const Content* content)
{
    uint32_t size = content ? (uint32_t)content->size : 0;
    return sendBytes(peer, &size, sizeof size) && (size == 0 || sendBytes(peer, content->bytes, size));
}

static bool sendRequest(int peer, Verb verb, Manner manner, const Content* patch)
{
    uint32_t numbers[] = {PROTOCOL_VERSION, verb, manner.isLazy, manner.limitMilliseconds};
    return sendBytes(peer, "MKLV", 4) && sendBytes(peer, numbers, sizeof numbers) && sendBlob(peer, patch);
}

static bool sendMaps(int peer, int pid)
{
    Content maps = files_ReadOfProcess(pid, "maps");
    bool isSent = sendBlob(peer, &maps);
    free(maps.bytes);
    return isSent;
}

static bool connectTo(int peer, int pid, Manner manner)
{
    struct timeval patience = {.tv_sec = manner.limitMilliseconds / 1000 + GRACE_SECONDS};
    setsockopt(peer, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    setsockopt(peer, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);

    struct sockaddr_un address = {.sun_family = AF_UNIX};
    char* name = address.sun_path + 1;
    size_t room = sizeof address.sun_path - 2;
    size_t length = (size_t)snprintf(name, room, "mk-live/%d/", pid);
    memset(name + length, '.', room - length);
    return connect(peer, (struct sockaddr*)&address, sizeof address) == 0;
}

/// Anyone can take a name in the abstract namespace.
static bool isPeer(int peer, int pid)
{
    struct ucred who;
    socklen_t size = sizeof who;
    return getsockopt(peer, SOL_SOCKET, SO_PEERCRED, &who, &size) == 0 && who.pid == pid;
}

static Answer converse(FILE* stream, int pid, Verb verb, Manner manner, const Content* patch)
{
    Answer answer = refusal("no-answer", "it ended or hung before it answered");
    char* line = NULL;
    size_t room = 0;
    for (ssize_t length; (length = getline(&line, &room, stream)) > 0 && line[length - 1] == '\n';)
    {
        // A failure to send is not the end: the process may have closed because it refuses, and say why.
        if (json_Member(line, "protocol")) sendRequest(fileno(stream), verb, manner, patch);
        else if (json_Member(line, "need")) sendMaps(fileno(stream), pid);
        else if (json_IsTrue(json_Member(line, "ok"))) return (Answer){.status = line};
        else
        {
            json_Text(json_Member(line, "code"), answer.code, sizeof answer.code);
            json_Text(json_Member(line, "message"), answer.message, sizeof answer.message);
            break;
        }
    }
    free(line);
    return answer;
}

Answer control_Ask(int pid, Verb verb, Manner manner, const Content* patch)
{
    int peer = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    FILE* stream = peer < 0 ? NULL : fdopen(peer, "r");
    if (!stream) return refusal("system", strerror(errno));
    Answer answer;
    if (!connectTo(peer, pid, manner))
    {
        answer = errno == ECONNREFUSED ? refusal("unreachable", "it was not built with --live, or has ended")
                                       : refusal("system", strerror(errno));
    }
    else if (!isPeer(peer, pid)) answer = refusal("impostor", "another process holds its control socket");
    else answer = converse(stream, pid, verb, manner, patch);
    fclose(stream);
    return answer;
}

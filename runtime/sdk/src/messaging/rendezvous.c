// How clients find servers: sockets and links in a folder, so that no daemon is needed.

#include "../basics/heap.h"
#include "rendezvous.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>

/// NULL if the program was started by hand.
static const char* appFolder(void) {
    const char* folder = getenv("LE_IPC_DIR");
    return folder && *folder ? folder : NULL;
}

static char* sharedFolder(void) {
    const char* temporary = getenv("TMPDIR");
    char* folder = heap_Format("%s/mktools-ipc-%u", temporary && *temporary ? temporary : "/tmp", getuid());
    LE_FATAL_IF(mkdir(folder, 0700) != 0 && errno != EEXIST, "Cannot make '%s': %m.", folder);
    // Anyone could have made it first, to stand in for the user's servers.
    struct stat status;
    bool isPrivate = lstat(folder, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == getuid() &&
                     (status.st_mode & 077) == 0;
    LE_FATAL_IF(!isPrivate, "'%s' is not a folder of yours alone. Remove it, or set TMPDIR.", folder);
    return folder;
}

static char* pathOf(const char* side, const char* name) {
    char* folder = appFolder() ? COPY(appFolder()) : sharedFolder();
    char* path = heap_Format("%s/%s/%s", folder, side, name);
    free(folder);
    return path;
}

static void closeKeepingErrno(int fd) {
    int saved = errno;
    close(fd);
    errno = saved;
}

/// A socket connected to, or bound at, `path` followed by `tail`; or -1 with errno set. An address holds
/// only 108 bytes, so a longer one names `path` by a descriptor.
static int openSocket(bool isServer, const char* path, const char* tail) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int place = -1;
    if ((size_t)snprintf(address.sun_path, sizeof address.sun_path, "%s%s", path, tail) >=
        sizeof address.sun_path) {
        place = open(path, O_PATH | O_CLOEXEC);
        if (place < 0) return -1;
        snprintf(address.sun_path, sizeof address.sun_path, "/proc/self/fd/%d%s", place, tail);
    }
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | (isServer ? SOCK_NONBLOCK : 0), 0);
    const struct sockaddr* target = (const struct sockaddr*)&address;
    if (fd >= 0 && (isServer ? bind(fd, target, sizeof address)
                             : TEMP_FAILURE_RETRY(connect(fd, target, sizeof address))) != 0) {
        closeKeepingErrno(fd);
        fd = -1;
    }
    if (place >= 0) closeKeepingErrno(place);
    return fd;
}

static le_result_t connectAt(const char* side, const char* name, int* socket) {
    char* path = pathOf(side, name);
    *socket = openSocket(false, path, "");
    int error = errno;
    struct stat link;
    le_result_t result = LE_OK;
    if (*socket < 0 && error != ENOENT && error != ECONNREFUSED) {
        result = LE_COMM_ERROR;
    } else if (*socket < 0) {
        result = lstat(path, &link) == 0 ? LE_UNAVAILABLE : LE_NOT_PERMITTED;
    }
    free(path);
    errno = error;
    return result;
}

/// Without bindings, a client takes a server whose name ends in the same interface name as its own.
static le_result_t connectToNamesake(const char* name, int* socket) {
    if (connectAt("servers", name, socket) == LE_OK) return LE_OK;
    char* folder = pathOf("servers", "");
    struct dirent** entries = NULL;
    int count = scandir(folder, &entries, NULL, alphasort);
    le_result_t result = LE_UNAVAILABLE;
    for (int i = 0; i < count; i++) {
        const char* server = entries[i]->d_name;
        bool isNamesake = strcmp(le_path_GetBasenamePtr(server, "."), le_path_GetBasenamePtr(name, ".")) == 0;
        if (result != LE_OK && isNamesake && connectAt("servers", server, socket) == LE_OK) result = LE_OK;
        free(entries[i]);
    }
    free(entries);
    free(folder);
    return result;
}

le_result_t rendezvous_Connect(const char* clientName, int* socket) {
    le_result_t result = connectAt("clients", clientName, socket);
    return result == LE_NOT_PERMITTED && !appFolder() ? connectToNamesake(clientName, socket) : result;
}

int rendezvous_Listen(const char* serverName) {
    int fd;
    LE_FATAL_IF(connectAt("servers", serverName, &fd) == LE_OK, "'%s' has a server already.", serverName);

    // Binding under a short name and then renaming allows any name, and replaces a dead server's socket.
    char* folder = pathOf("servers", "");
    char* draftName = heap_Format("/.%ld", (long)syscall(SYS_gettid));
    char* draft = heap_Format("%s%s", folder, draftName);
    char* path = pathOf("servers", serverName);
    le_dir_MakePath(folder, 0700);
    unlink(draft);
    fd = openSocket(true, folder, draftName);
    LE_FATAL_IF(fd < 0 || listen(fd, SOMAXCONN) != 0 || rename(draft, path) != 0,
                "Cannot listen at '%s': %m.", path);
    free(path);
    free(draft);
    free(draftName);
    free(folder);
    return fd;
}

void rendezvous_Withdraw(const char* serverName) {
    char* path = pathOf("servers", serverName);
    unlink(path);
    free(path);
}

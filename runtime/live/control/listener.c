// The control socket and its thread.

static int Listener = -1;
/// A program may close all its files, and the number then soon means another.
static ino_t ListenerInode;
static int Peer = -1;
static bool ListenerMustEnd;

static bool listener_IsOurs(void) {
    struct stat status;
    return fstat(LOAD(Listener), &status) == 0 && S_ISSOCK(status.st_mode) && status.st_ino == LOAD(ListenerInode);
}

static bool listener_Open(void) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    char* name = address.sun_path + 1;
    size_t room = sizeof address.sun_path - 2;
    size_t length = (size_t)snprintf(name, room, "mk-live/%d/", (int)getpid());
    memset(name + length, '.', room - length);

    // Not 0 to 2, which a daemon closes and expects to get back.
    int low = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    int listener = low < 0 ? low : fcntl(low, F_DUPFD_CLOEXEC, 3);
    struct stat status;
    bool isOpen = listener >= 0 && bind(listener, (struct sockaddr*)&address, sizeof address) == 0 && listen(listener, 16) == 0 &&
                  fstat(listener, &status) == 0;
    if (isOpen) {
        STORE(ListenerInode, status.st_ino);
        STORE(Listener, listener);
    } else {
        fprintf(stderr, "live update: this process cannot be reached: %s\n", strerror(errno));
        if (listener >= 0) close(listener);
    }
    if (low >= 0) close(low);
    return isOpen;
}

static void listener_Run(void* unused) {
    (void)unused;
    while (!LOAD(ListenerMustEnd) && (listener_IsOurs() || listener_Open())) {
        int peer = accept4(LOAD(Listener), NULL, NULL, SOCK_CLOEXEC);
        if (peer < 0) {
            // Such as a want of file descriptors.
            if (!LOAD(ListenerMustEnd)) time_Sleep(50 * MILLISECOND);
            continue;
        }
        STORE(Peer, peer);
        connection_Serve(peer);
        STORE(Peer, -1);
        close(peer);
    }
}

static void listener_Start(void) {
    if (!listener_Open()) return;
    int error = own_Start(&ControlThread, listener_Run, NULL);
    if (!error) {
        pthread_detach(ControlThread.handle);
        return;
    }
    fprintf(stderr, "live update: this process cannot be reached, because it cannot start a thread: %s\n", strerror(error));
    close(Listener);
    Listener = -1;
}

/// A process ends with its last thread, and this one must not keep it alive.
static void listener_End(void) {
    STORE(ListenerMustEnd, true);
    if (listener_IsOurs()) shutdown(LOAD(Listener), SHUT_RDWR);
}

/// The sockets are the parent's.
static void listener_AfterFork(void) {
    if (listener_IsOurs()) close(Listener);
    if (Peer >= 0) close(Peer);
    Listener = Peer = -1;
}

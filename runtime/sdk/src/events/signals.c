// Signals as events: each thread that handles some reads them from a descriptor of its own.

#include "../basics/heap.h"
#include "thread.h"

#include <poll.h>
#include <signal.h>
#include <sys/signalfd.h>

typedef struct {
    le_sig_EventHandlerFunc_t handlers[NSIG];
    sigset_t handled;
    int fd;
    le_fdMonitor_Ref_t monitor;
} Receiver;

static __thread Receiver* myReceiver;

static void dispatchSignal(int fd, short events) {
    LE_UNUSED(events);
    struct signalfd_siginfo signal;
    // Another thread that handles the same signal may have been quicker.
    if (read(fd, &signal, sizeof signal) != sizeof signal) return;
    myReceiver->handlers[signal.ssi_signo]((int)signal.ssi_signo);
}

static void deleteAtEnd(void* unused) {
    LE_UNUSED(unused);
    le_sig_DeleteAll();
}

static Receiver* openMyReceiver(void) {
    if (myReceiver) return myReceiver;
    myReceiver = NEW(Receiver);
    sigemptyset(&myReceiver->handled);
    myReceiver->fd = signalfd(-1, &myReceiver->handled, SFD_CLOEXEC | SFD_NONBLOCK);
    LE_FATAL_IF(myReceiver->fd < 0, "Cannot receive signals: %m.");
    myReceiver->monitor = le_fdMonitor_Create("signals", myReceiver->fd, dispatchSignal, POLLIN);
    thread_AtEnd(deleteAtEnd, NULL);
    return myReceiver;
}

static bool canBeEvent(int number) {
    static const int excluded[] = {SIGABRT, SIGBUS,  SIGFPE, SIGILL, SIGKILL,
                                   SIGSEGV, SIGSTOP, SIGSYS, SIGTRAP};
    for (size_t i = 0; i < NUM_ARRAY_MEMBERS(excluded); i++) {
        if (number == excluded[i]) return false;
    }
    return number > 0 && number < NSIG;
}

void le_sig_Block(int number) {
    sigset_t blocked;
    sigemptyset(&blocked);
    LE_FATAL_IF(sigaddset(&blocked, number) != 0, "There is no signal %d.", number);
    pthread_sigmask(SIG_BLOCK, &blocked, NULL);
}

void le_sig_SetEventHandler(int number, le_sig_EventHandlerFunc_t handler) {
    LE_FATAL_IF(!canBeEvent(number), "Signal %d cannot be handled as an event.", number);
    Receiver* receiver = openMyReceiver();
    receiver->handlers[number] = handler;
    if (handler) {
        sigaddset(&receiver->handled, number);
    } else {
        sigdelset(&receiver->handled, number);
    }
    LE_FATAL_IF(signalfd(receiver->fd, &receiver->handled, 0) < 0, "Cannot receive signal %d: %m.", number);
}

void le_sig_DeleteAll(void) {
    if (!myReceiver) return;
    le_fdMonitor_Delete(myReceiver->monitor);
    close(myReceiver->fd);
    free(myReceiver);
    myReceiver = NULL;
}

static void terminate(int number) {
    LE_UNUSED(number);
    LE_DEBUG("Terminated.");
    exit(EXIT_SUCCESS);
}

void le_sig_InstallDefaultTermHandler(void) {
    le_sig_Block(SIGTERM);
    le_sig_SetEventHandler(SIGTERM, terminate);
}

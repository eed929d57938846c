// Asks for an update inside a signal handler. With the argument "later", it has an update point after the handler too.

#include "legato.h"

#include "hcu_headers.h"
#include "version.h"

HCU_STATIC_UPDATE_FILE("./2.patch", 2);

static void Ask(void) {
    printf("Ask %d begins\n", VERSION);
    HCU_STATIC_REQUEST_UPDATE_IMMEDIATE();
    HCU_MANUAL_UPDATE_POINT();
    printf("Ask %d ends\n", VERSION);
}

static void OnSignal(int number) {
    printf("handler %d has signal %d\n", VERSION, number);
    Ask();
}

COMPONENT_INIT {
    setbuf(stdout, NULL);
    LE_ASSERT(signal(SIGUSR1, OnSignal) == SIG_DFL);
    kill(getpid(), SIGUSR1);
    printf("after the handler: %d\n", VERSION);
    if (le_arg_NumArgs() > 0) HCU_MANUAL_UPDATE_POINT();
    printf("at the end: %d\n", VERSION);
    LE_ASSERT(signal(SIGUSR1, SIG_DFL) == OnSignal);
    exit(0);
}

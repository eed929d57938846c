// Sends records to a thread of its own, and compares those that come back. Its argument may name a member
// to spoil.
#include "legato.h"
#include "interfaces.h"

void probe_Echo(const probe_Record_t* given, size_t count, probe_Record_t* taken, size_t* room) {
    memcpy(taken, given, count * sizeof *given);
    *room = count;
}

static void* Serve(void* unused) {
    (void)unused;
    probe_AdvertiseService();
    le_event_RunLoop();
}

// Static, so that their padding is equal too.
static remote_Record_t Given[3] = {
    {-7, SHAPES_NONE, LE_FAULT, SHAPES_HIGH, "12345678", "note", (shapes_TokenRef_t)5, 9, {false, true}, 2,
     {SHAPES_NONE, SHAPES_GREEN}, 2, {200, -0.5, SHAPES_NONE, true}},
    {.code = "a", .flags = {true}, .flagsCount = 1},
};
static remote_Record_t Taken[3];

COMPONENT_INIT {
    const char* spoilt = le_arg_GetArg(0);
    remote_Record_t* last = &Given[2];
    memset(last->note, 'n', sizeof last->note - (strcmp(spoilt, "note") != 0));
    if (strcmp(spoilt, "code") == 0) memset(last->code, 'c', sizeof last->code);
    if (strcmp(spoilt, "flags") == 0) last->flagsCount = 3;
    if (strcmp(spoilt, "token") == 0) last->token = (shapes_TokenRef_t)2;

    le_thread_Start(le_thread_Create("server", Serve, NULL));
    remote_ConnectService();
    size_t count = 3;
    remote_Echo(Given, 3, Taken, &count);
    printf("%zu %s\n", count, memcmp(Given, Taken, sizeof Given) == 0 ? "equal" : "different");
    exit(0);
}

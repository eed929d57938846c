// Runs the one case that its argument names.
#include "legato.h"
#include "interfaces.h"

#include <setjmp.h>

static const uint16_t Numbers[9];

static void Tell(const char* name) {
    size_t room = 0;
    probe_Reverse(NULL, 0, name, NULL, &room);
}

static void Print(int32_t n, const char* text, const uint8_t* bytes, size_t count, void* context) {
    (void)text, (void)bytes, (void)count;
    printf("%s %d\n", (char*)context, n);
}

static void Exit(int32_t n, const char* text, const uint8_t* bytes, size_t count, void* context) {
    Print(n, text, bytes, count, context);
    exit(0);
}

static void* CallOften(void* first) {
    probe_ConnectService();
    for (int32_t n = (int32_t)(intptr_t)first; n < 2000; n += 4)
        LE_ASSERT(probe_Skip(NULL, 0, NULL, NULL, n) == n);
    probe_DisconnectService();
    return NULL;
}

static void CallFromThreads(void) {
    le_thread_Ref_t threads[4];
    for (intptr_t index = 0; index < 4; index++) {
        threads[index] = le_thread_Create("caller", CallOften, (void*)index);
        le_thread_SetJoinable(threads[index]);
        le_thread_Start(threads[index]);
    }
    for (size_t index = 0; index < 4; index++) le_thread_Join(threads[index], NULL);
    puts("joined");
}

static void CountConnects(void) {
    probe_ConnectService();
    probe_DisconnectService();
    Tell("");
    puts("still connected");
    probe_DisconnectService();
    probe_DisconnectService();
    Tell("");
}

static void LeaveHandlersBehind(void) {
    probe_AddBeatHandler(1, Print, "left");
    probe_AddBeatHandler(2, Print, "left");
    probe_Once(Print, "never", 0);
    probe_DisconnectService();
    probe_ConnectService();
    while (probe_Fire(false) > 0) usleep(1000);
    puts("removed");
}

static jmp_buf Recovery;

static void Recover(void* context) {
    puts(context);
    longjmp(Recovery, 1);
}

static void SurviveBeingDropped(void) {
    probe_SetServerDisconnectHandler(Recover, "lost");
    if (setjmp(Recovery) == 0) Tell("drop me");
    probe_ConnectService();
    printf("back %d\n", probe_Skip(NULL, 0, NULL, NULL, 1));
}

static void Say(void* context) {
    puts(context);
}

static void LeaveFileUnset(void) {
    int copy = 0;
    probe_Relay(-1, &copy);
    printf("file %d\n", copy);
}

static bool Is(const char* name) {
    return strcmp(le_arg_GetArg(0), name) == 0;
}

COMPONENT_INIT {
    uint16_t small[2];
    size_t room = 2;
    if (Is("try")) {
        puts(LE_RESULT_TXT(probe_TryConnectService()));
        exit(0);
    }
    probe_ConnectService();
    if (Is("event-from-thread")) {
        probe_AddBeatHandler(3, Exit, "heard");
        probe_Fire(true);
        return;
    }
    if (Is("late-calls")) {
        probe_BeatHandlerRef_t listener = probe_AddBeatHandler(1, Print, "removed");
        probe_Fire(false);
        probe_RemoveBeatHandler(listener);
        probe_Once(Print, "once", 2);
        probe_Once(Exit, "end", 1);
        return;
    }
    if (Is("threads")) CallFromThreads();
    if (Is("counted")) CountConnects();
    if (Is("left-behind")) LeaveHandlersBehind();
    if (Is("dropped")) SurviveBeingDropped();
    if (Is("unset-file")) LeaveFileUnset();
    if (Is("lost")) probe_SetServerDisconnectHandler(Say, "lost"), Tell("quit");
    if (Is("long-string")) Tell("seventeen bytes..");
    if (Is("null-string")) Tell(le_arg_GetArg(1));
    if (Is("long-array")) probe_Reverse(Numbers, 9, "", NULL, NULL);
    if (Is("null-array")) probe_Reverse(NULL, 1, "", NULL, NULL);
    if (Is("small-buffer")) probe_Reverse(Numbers, 8, "ignore room", small, &room);
    if (Is("pointer")) probe_Scalars(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, (shapes_TokenRef_t)&room, NULL, 0);
    if (Is("unknown-handler")) probe_RemoveBeatHandler((probe_BeatHandlerRef_t)7);
    exit(0);
}

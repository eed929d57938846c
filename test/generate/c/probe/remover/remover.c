// Of four handlers, three are removed by a component or a thread that did not add them.
#include "legato.h"
#include "interfaces.h"

probe_BeatHandlerRef_t adder_Add(int32_t step, probe_TickFunc_t handler);
void adder_Remove(probe_BeatHandlerRef_t listener);

static void Hear(int32_t n, const char* text, const uint8_t* bytes, size_t count, void* context) {
    (void)text, (void)bytes, (void)count, (void)context;
    printf("heard %d\n", n);
    exit(0);
}

static void* RemoveInThread(void* listener) {
    probe_ConnectService();
    probe_RemoveBeatHandler(listener);
    probe_DisconnectService();
    return NULL;
}

/// As a library that Legato's own tools built would export it.
LE_SHARED void ifgen_probe_RemoveBeatHandler(le_msg_SessionRef_t session, probe_BeatHandlerRef_t listener) {
    LE_ASSERT(session);
    printf("passed on %p\n", (void*)listener);
}

COMPONENT_INIT {
    adder_Remove((probe_BeatHandlerRef_t)3);
    probe_AddBeatHandler(1, Hear, NULL);
    probe_RemoveBeatHandler(adder_Add(2, Hear));
    adder_Remove(probe_AddBeatHandler(3, Hear, NULL));
    le_thread_Ref_t thread = le_thread_Create("remover", RemoveInThread, adder_Add(4, Hear));
    le_thread_SetJoinable(thread);
    le_thread_Start(thread);
    le_thread_Join(thread, NULL);
    printf("left %u\n", probe_Fire(false));
}

#include "serving.h"

typedef struct {
    every_TickFunc_t handler;
    void* context;
    int32_t count;
} Listener;

static Listener Beat, Pulse;

int PipeWith(char letter) {
    int ends[2];
    LE_ASSERT(pipe(ends) == 0 && write(ends[1], &letter, 1) == 1);
    close(ends[1]);
    return ends[0];
}

char LetterIn(int file) {
    char letter;
    LE_ASSERT(read(file, &letter, 1) == 1);
    close(file);
    return letter;
}

le_result_t every_Later(int32_t first, every_ReportFunc_t handler, void* context, int32_t last) {
    // One more than the bound, which this release does not check.
    const uint16_t values[] = {(uint16_t)first, (uint16_t)last, 9};
    handler("report", values, 3, THING, 77, PipeWith('r'), context);
    return LE_BUSY;
}

void every_Lossy(const uint8_t* bytes, size_t count, every_TickFunc_t handler, void* context) {
    handler(bytes[count - 1], context);
}

every_BeatHandlerRef_t every_AddBeatHandler(uint32_t start, every_TickFunc_t handler, void* context) {
    Beat = (Listener){handler, context, (int32_t)start};
    return (every_BeatHandlerRef_t)&Beat;
}

void every_RemoveBeatHandler(every_BeatHandlerRef_t reference) {
    ((Listener*)reference)->handler = NULL;
}

every_PulseHandlerRef_t every_AddPulseHandler(every_TickFunc_t handler, void* context) {
    Pulse = (Listener){handler, context, 0};
    return (every_PulseHandlerRef_t)&Pulse;
}

void every_RemovePulseHandler(every_PulseHandlerRef_t reference) {
    ((Listener*)reference)->handler = NULL;
}

static int32_t Notify(Listener* listener) {
    if (listener->handler) listener->handler(listener->count++, listener->context);
    return listener->handler != NULL;
}

int32_t FireEvents(void) {
    int32_t called = Notify(&Beat);
    return called + Notify(&Pulse);
}

COMPONENT_INIT {
    every_AdvertiseService();
}

#include "legato.h"
#include "interfaces.h"

double probe_Scalars(int8_t a, uint16_t b, int32_t c, int64_t d, bool e, char f, double g, size_t h,
                     le_onoff_t i, shapes_Colour_t j, shapes_TokenRef_t k, char* text, size_t textSize) {
    snprintf(text, textSize, "%d %u %d %lld %d %c %g %zu %d %d %p", a, b, c, (long long)d, e, f, g, h, i, j,
             (void*)k);
    return g * 2;
}

le_result_t probe_Outputs(int8_t* a, uint64_t* b, bool* c, double* d, size_t* e, shapes_Colour_t* f,
                          shapes_TokenRef_t* g, shapes_Wide_t* h) {
    if (a) *a = -128;
    if (b) *b = UINT64_MAX - 1;
    if (c) *c = true;
    if (d) *d = -0.25;
    if (e) *e = UINT32_MAX;
    if (f) *f = SHAPES_NONE;
    if (g) *g = (shapes_TokenRef_t)0xfffffff1;
    if (h) *h = SHAPES_HIGH;
    return LE_OVERFLOW;
}

void probe_Reverse(const uint16_t* numbers, size_t count, const char* name, uint16_t* reversed,
                   size_t* room) {
    size_t index;
    if (strcmp(name, "quit") == 0) exit(0);
    if (strcmp(name, "drop me") == 0) LE_KILL_CLIENT("as asked");
    if (count < *room || strcmp(name, "ignore room") == 0) *room = count;
    for (index = 0; reversed && index < *room; index++) reversed[index] = numbers[count - 1 - index];
}

void probe_Relay(int source, int* copy) {
    if (source < 0) return;
    if (copy)
        *copy = source;
    else
        close(source);
}

#ifndef WITHOUT_STRUCTS
void probe_Stretch(const probe_Line_t* line, const shapes_Point_t* points, size_t count, probe_Line_t* longer,
                   shapes_Point_t* moved, size_t* room) {
    size_t index;
    if (longer) {
        *longer = *line;
        longer->length += 1;
    }
    if (count < *room) *room = count;
    for (index = 0; index < *room; index++) {
        moved[index] = points[index];
        moved[index].x = (int16_t)~points[index].x;
    }
}
#endif

int32_t probe_Skip(char* text, size_t textSize, uint8_t* bytes, size_t* room, int32_t n) {
    if (text) snprintf(text, textSize, "12345678");
    if (bytes) memset(bytes, 7, *room);
    return n;
}

#ifndef WITHOUT_STRUCT_ARRAYS
void probe_Count(const probe_Grid_t* grid, const shapes_TokenRef_t* tokens, size_t count,
                 probe_Grid_t* counted) {
    if (!counted) return;
    *counted = *grid;
    counted->total =
        grid->cellsCount + grid->pointsCount + (count > 0 ? (uint16_t)(uintptr_t)tokens[count - 1] : 0);
}
#endif

static struct probe_BeatHandler {
    probe_TickFunc_t handler;
    void* context;
    int32_t step;
} Listeners[4];
static const uint8_t Bytes[] = {1, 2, 3};

probe_BeatHandlerRef_t probe_AddBeatHandler(int32_t step, probe_TickFunc_t handler, void* context) {
    size_t index = 0;
    while (index < NUM_ARRAY_MEMBERS(Listeners) && Listeners[index].handler) index++;
    if (step < 0 || index == NUM_ARRAY_MEMBERS(Listeners)) return NULL;
    Listeners[index] = (struct probe_BeatHandler){handler, context, step};
    return &Listeners[index];
}

void probe_RemoveBeatHandler(probe_BeatHandlerRef_t listener) {
    LE_ASSERT(listener->handler);
    listener->handler = NULL;
}

static void* FireAll(void* unused) {
    uintptr_t fired = 0;
    size_t index;
    (void)unused;
    for (index = 0; index < NUM_ARRAY_MEMBERS(Listeners); index++) {
        if (!Listeners[index].handler) continue;
        Listeners[index].handler(Listeners[index].step, "beat", Bytes, sizeof Bytes,
                                 Listeners[index].context);
        fired++;
    }
    return (void*)fired;
}

uint32_t probe_Fire(bool fromThread) {
    if (!fromThread) return (uint32_t)(uintptr_t)FireAll(NULL);
    void* fired;
    le_thread_Ref_t thread = le_thread_Create("firing", FireAll, NULL);
    le_thread_SetJoinable(thread);
    le_thread_Start(thread);
    le_thread_Join(thread, &fired);
    return (uint32_t)(uintptr_t)fired;
}

int32_t probe_Once(probe_TickFunc_t handler, void* context, int32_t times) {
    int32_t calls;
    for (calls = 0; calls < times && calls < 2; calls++) handler(calls, "", NULL, 0, context);
    return calls;
}

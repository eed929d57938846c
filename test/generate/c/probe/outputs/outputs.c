// Asks a thread of its own for each subset of a function's outputs, and counts the answers that are right.
#include "legato.h"
#include "interfaces.h"

enum { OUTPUT_COUNT = 7 };

void probe_Mixed(int16_t* early, int32_t seed, char* text, size_t textSize, bool* middle, uint8_t* bytes,
                 size_t* count, uint64_t* wide, shapes_Colour_t* colour, double* untouched) {
    (void)untouched;
    if (early) *early = (int16_t)-seed;
    if (text) le_utf8_Copy(text, "text", textSize, NULL);
    if (middle) *middle = true;
    if (bytes) memset(bytes, seed, *count);
    if (wide) *wide = UINT64_MAX - (uint64_t)seed;
    if (colour) *colour = SHAPES_GREEN;
}

static void* Serve(void* unused) {
    (void)unused;
    probe_AdvertiseService();
    le_event_RunLoop();
}

/// Each output starts at a wrong value, and keeps it unless its bit is in `wanted`.
static bool IsAnsweredRight(int32_t wanted) {
    int16_t early = 1;
    char text[9] = "";
    bool middle = false;
    uint8_t bytes[2] = {255, 255};
    size_t count = sizeof bytes;
    uint64_t wide = 1;
    shapes_Colour_t colour = SHAPES_NONE;
    double untouched = 1;
#define IF_WANTED(bit, place) (wanted >> (bit) & 1 ? (place) : NULL)
    remote_Mixed(IF_WANTED(0, &early), wanted, IF_WANTED(1, text), sizeof text, IF_WANTED(2, &middle),
                 IF_WANTED(3, bytes), &count, IF_WANTED(4, &wide), IF_WANTED(5, &colour),
                 IF_WANTED(6, &untouched));
    int32_t answered = (early == -wanted) | (strcmp(text, "text") == 0) << 1 | middle << 2 |
                       (bytes[1] == wanted) << 3 | (wide == UINT64_MAX - (uint64_t)wanted) << 4 |
                       (colour == SHAPES_GREEN) << 5 | (untouched == 0) << 6;
    return answered == wanted;
}

COMPONENT_INIT {
    le_thread_Start(le_thread_Create("server", Serve, NULL));
    remote_ConnectService();
    int right = 0;
    for (int32_t wanted = 0; wanted < 1 << OUTPUT_COUNT; wanted++) right += IsAnsweredRight(wanted);
    printf("%d right\n", right);
    exit(0);
}

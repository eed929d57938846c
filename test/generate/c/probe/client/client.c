// Calls each function, and prints what comes back. expected.txt has what that must be.
#include "legato.h"
#include "interfaces.h"

static void CallWithScalars(void) {
    char text[121];
    double twice = remote_Scalars(-8, 65535, INT32_MIN, -5000000000LL, true, 'x', 1.5, 77, LE_ON, SHAPES_NONE,
                                  (shapes_TokenRef_t)0x15, text, sizeof text);
    printf("scalars: %s; %g\n", text, twice);
    remote_Scalars(100, 2, 3, 4, false, 'y', 0, 0, LE_OFF, SHAPES_GREEN, NULL, text, 6);
    printf("short buffer: %s\n", text);

    int8_t a;
    uint64_t b;
    bool c;
    double d;
    size_t e;
    shapes_Colour_t f;
    shapes_TokenRef_t g;
    shapes_Wide_t h;
    le_result_t result = remote_Outputs(&a, &b, &c, &d, &e, &f, &g, &h);
    printf("outputs: %d; %d %llu %d %g %zu %d %p %llx\n", result, a, (unsigned long long)b, c, d, e, f,
           (void*)g, (unsigned long long)h);
    d = 0;
    remote_Outputs(NULL, NULL, NULL, &d, NULL, NULL, NULL, NULL);
    printf("one output: %g\n", d);
}

static void CallWithArrays(void) {
    const uint16_t numbers[] = {1, 2, 3, 4, 5, 6, 7, 0xfffe};
    uint16_t reversed[3];
    size_t count = 3;
    remote_Reverse(numbers, 8, "sixteen bytes...", reversed, &count);
    printf("reversed: %zu: %u %u %u\n", count, reversed[0], reversed[1], reversed[2]);
    remote_Reverse(NULL, 0, "", reversed, &count);
    printf("empty: %zu\n", count);
}

static void CallWithFile(void) {
    int ends[2];
    int copy = -1;
    char text[8] = "";
    LE_ASSERT(pipe(ends) == 0 && write(ends[1], "piped", 5) == 5 && close(ends[1]) == 0);
    remote_Relay(ends[0], &copy);
    LE_ASSERT(read(copy, text, sizeof text - 1) == 5 && close(copy) == 0);
    printf("file: %s\n", text);
}

#ifndef WITHOUT_STRUCTS
static void CallWithStructs(void) {
    const remote_Line_t line = {{-3, "from", true}, 2.5, SHAPES_GREEN};
    const shapes_Point_t points[] = {{1, "a", false}, {2, "bcde", true}};
    probe_Line_t longer;
    shapes_Point_t moved[3];
    size_t count = 3;
    remote_Stretch(&line, points, 2, &longer, moved, &count);
    printf("structs: %d %s %d %g %d; %zu: %d %s %d\n", longer.from.x, longer.from.tag, longer.from.isSet,
           longer.length, longer.colour, count, moved[1].x, moved[1].tag, moved[1].isSet);
}
#endif

#ifndef WITHOUT_STRUCT_ARRAYS
static void CallWithStructArrays(void) {
    const remote_Grid_t grid = {{9, 8, 7}, 3, {{5, "p", true}}, 1, 0};
    const shapes_TokenRef_t tokens[] = {NULL, (shapes_TokenRef_t)101};
    remote_Grid_t counted;
    remote_Count(&grid, tokens, 2, &counted);
    printf("struct arrays: %zu: %u; %zu: %d %s; %zu\n", counted.cellsCount, counted.cells[2],
           counted.pointsCount, counted.points[0].x, counted.points[0].tag, counted.total);
}
#endif

static remote_BeatHandlerRef_t Listener;
static char Heard[64];

static void Finish(int32_t n, const char* text, const uint8_t* bytes, size_t count, void* context) {
    (void)bytes;
    printf("event: %s\ncallback: %d '%s' %zu %s\n", Heard, n, text, count, (char*)context);
    exit(0);
}

static void Unlisten(void* first, void* second) {
    (void)first;
    (void)second;
    remote_RemoveBeatHandler(Listener);
    printf("listeners after removal: %u\n", remote_Fire(false));
    remote_Once(Finish, "last", 1);
}

static void Hear(int32_t n, const char* text, const uint8_t* bytes, size_t count, void* context) {
    snprintf(Heard, sizeof Heard, "%d %s %zu: %u %s", n, text, count, bytes[2], (char*)context);
    le_event_QueueFunction(Unlisten, NULL, NULL);
}

COMPONENT_INIT {
    CallWithScalars();
    CallWithArrays();
    CallWithFile();
#ifndef WITHOUT_STRUCTS
    CallWithStructs();
#endif
#ifndef WITHOUT_UNWANTED_OUTPUTS
    printf("unwanted outputs: %d\n", remote_Skip(NULL, 0, NULL, NULL, 42));
#endif
#ifndef WITHOUT_STRUCT_ARRAYS
    CallWithStructArrays();
#endif
    printf("refused handler: %d\n", remote_AddBeatHandler(-1, Hear, NULL) == NULL);
    Listener = remote_AddBeatHandler(5, Hear, "context");
    printf("listeners: %u\n", remote_Fire(false));
}

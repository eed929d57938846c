// Prints what each call gives, and the bytes of the calls that carry no handler.

#include "legato.h"
#include "interfaces.h"

#define THING ((every_ThingRef_t)0x1234)

static bool ShowsBytes = true;

/// The rest of the message is zeros, or what the request left there.
static void Show(const char* title, le_msg_MessageRef_t message) {
    const uint8_t* bytes = le_msg_GetPayloadPtr(message);
    size_t end = le_msg_GetMaxPayloadSize(message);
    size_t index;
    if (!ShowsBytes) return;
    while (end > 4 && bytes[end - 1] == 0) end--;
    printf("  %s ", title);
    for (index = 0; index < end; index++) printf("%02x", bytes[index]);
    printf("\n");
}

le_msg_MessageRef_t __real_le_msg_RequestSyncResponse(le_msg_MessageRef_t request);

le_msg_MessageRef_t __wrap_le_msg_RequestSyncResponse(le_msg_MessageRef_t request) {
    Show("request ", request);
    le_msg_MessageRef_t response = __real_le_msg_RequestSyncResponse(request);
    Show("response", response);
    return response;
}

static char LetterIn(int file) {
    char letter;
    LE_ASSERT(read(file, &letter, 1) == 1);
    close(file);
    return letter;
}

static void PassScalars(void) {
    int16_t small;
    size_t bytes;
    every_ThingRef_t thing;
    shared_Level_t level;
    double real;
    bool yes;
    every_Nothing();
    printf("numbers %lld\n", (long long)every_Numbers(-1, 2, -3, 4, -5, 6, -7000000000LL, 8));
    printf("others %g\n", every_Others(true, 'A', 0.25, 9, LE_ON, SHARED_TOP, EVERY_BOTH, THING));
    le_result_t result = every_Outputs(&small, &bytes, &thing, &level, &real, &yes);
    printf("outputs %d %d %zu %d %d %g %d\n", result, small, bytes, thing == THING, level, real, yes);
}

static void PassBuffers(void) {
    char text[16];
    every_Texts("word", text, 4, 12);
    printf("cut text %s\n", text);
    every_Texts("word", text, sizeof text, 12);
    printf("text past its bound %s\n", text);

    const uint16_t in[] = {1, 2, 3};
    size_t out[9];
    size_t count = 9;
    size_t room = every_Arrays(in, 3, out, &count, 40);
    printf("arrays %zu of %d: %zu, %zu %zu\n", room, SHARED_MOST, count, out[0], out[1]);

    int ends[2];
    int file;
    LE_ASSERT(pipe(ends) == 0 && write(ends[1], "f", 1) == 1);
    every_Files(ends[0], &file);
    printf("file %c\n", LetterIn(file));
}

static void OnReport(const char* text, const uint16_t* values, size_t count, every_ThingRef_t thing,
                     size_t bytes, int file, void* context) {
    printf("%s %s %zu: %d %d, %d %zu %c\n", (char*)context, text, count, values[0], values[1], thing == THING,
           bytes, LetterIn(file));
}

static void OnTick(int32_t count, void* context) {
    printf("%s %d\n", (char*)context, count);
}

static every_BeatHandlerRef_t Beat;
static every_PulseHandlerRef_t Pulse;

static void OnPulse(int32_t count, void* context) {
    OnTick(count, context);
    if (count == 0) {
        every_RemoveBeatHandler(Beat);
        printf("fired %d\n", every_Fire());
        return;
    }
    every_RemovePulseHandler(Pulse);
    printf("fired %d\n", every_Fire());
    exit(EXIT_SUCCESS);
}

COMPONENT_INIT {
    every_ConnectService();
    PassScalars();
    PassBuffers();

    ShowsBytes = false;
    printf("later %d\n", every_Later(5, OnReport, "callback", 6));
    every_Lossy((const uint8_t*)"\1\2", 2, OnTick, "lossy");
    Beat = every_AddBeatHandler(100, OnTick, "beat");
    Pulse = every_AddPulseHandler(OnPulse, "pulse");
    printf("fired %d\n", every_Fire());
}

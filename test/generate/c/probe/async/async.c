// Answers as the synchronous server does, by calling it.
#include "legato.h"
#include "interfaces.h"

void later_Scalars(later_ServerCmdRef_t command, int8_t a, uint16_t b, int32_t c, int64_t d, bool e, char f,
                   double g, size_t h, le_onoff_t i, shapes_Colour_t j, shapes_TokenRef_t k,
                   size_t textSize) {
    char text[121] = "";
    later_ScalarsRespond(command, probe_Scalars(a, b, c, d, e, f, g, h, i, j, k, text, textSize), text);
}

static void RespondWithOutputs(void* command, void* unused) {
    int8_t a;
    uint64_t b;
    bool c;
    double d;
    size_t e;
    shapes_Colour_t f;
    shapes_TokenRef_t g;
    shapes_Wide_t h;
    (void)unused;
    le_result_t result = probe_Outputs(&a, &b, &c, &d, &e, &f, &g, &h);
    later_OutputsRespond(command, result, a, b, c, d, e, f, g, h);
}

void later_Outputs(later_ServerCmdRef_t command) {
    le_event_QueueFunction(RespondWithOutputs, command, NULL);
}

void later_Reverse(later_ServerCmdRef_t command, const uint16_t* numbers, size_t count, const char* name,
                   size_t room) {
    uint16_t reversed[8];
    probe_Reverse(numbers, count, name, reversed, &room);
    later_ReverseRespond(command, reversed, room);
}

void later_Relay(later_ServerCmdRef_t command, int source) {
    later_RelayRespond(command, source);
}

void later_Stretch(later_ServerCmdRef_t command, const later_Line_t* line, const shapes_Point_t* points,
                   size_t count, size_t room) {
    later_Line_t longer;
    shapes_Point_t moved[3];
    probe_Stretch(line, points, count, &longer, moved, &room);
    later_StretchRespond(command, &longer, moved, room);
}

void later_Skip(later_ServerCmdRef_t command, size_t textSize, size_t room, int32_t n) {
    char text[9] = "";
    uint8_t bytes[4];
    int32_t result = probe_Skip(text, textSize, bytes, &room, n);
    later_SkipRespond(command, result, text, bytes, room);
}

void later_Count(later_ServerCmdRef_t command, const later_Grid_t* grid, const shapes_TokenRef_t* tokens,
                 size_t count) {
    later_Grid_t counted;
    probe_Count(grid, tokens, count, &counted);
    later_CountRespond(command, &counted);
}

later_BeatHandlerRef_t later_AddBeatHandler(int32_t step, later_TickFunc_t handler, void* context) {
    return probe_AddBeatHandler(step, handler, context);
}

void later_RemoveBeatHandler(later_BeatHandlerRef_t listener) {
    probe_RemoveBeatHandler(listener);
}

void later_Fire(later_ServerCmdRef_t command, bool fromThread) {
    later_FireRespond(command, probe_Fire(fromThread));
}

int32_t later_Once(later_TickFunc_t handler, void* context, int32_t times) {
    return probe_Once(handler, context, times);
}

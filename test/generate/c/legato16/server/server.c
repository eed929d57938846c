#include "../serving.h"

void every_Nothing(void) {}

int64_t every_Numbers(int8_t a, uint8_t b, int16_t c, uint16_t d, int32_t e, uint32_t f, int64_t g, uint64_t h) {
    return g + a + b + c + d + e + f + (int64_t)h;
}

double every_Others(bool yes, char letter, double real, size_t bytes, le_onoff_t power, shared_Level_t level,
                    every_Flags_t flags, every_ThingRef_t thing) {
    return real + yes + letter + bytes + power + level + flags + (thing == THING);
}

le_result_t every_Outputs(int16_t* small, size_t* bytes, every_ThingRef_t* thing, shared_Level_t* level,
                          double* real, bool* yes) {
    *small = -2;
    *bytes = 300;
    *thing = THING;
    *level = SHARED_LOW;
    *real = 0.5;
    *yes = true;
    return LE_OVERFLOW;
}

every_ThingRef_t every_Texts(const char* in, char* out, size_t room, int32_t last) {
    snprintf(out, room, "%s%d", in, last);
    return THING;
}

size_t every_Arrays(const uint16_t* in, size_t count, size_t* out, size_t* room, int32_t last) {
    size_t given = *room;
    out[0] = in[count - 1];
    out[1] = (size_t)last;
    *room = 2;
    return given;
}

void every_Files(int in, int* out) {
    *out = PipeWith(LetterIn(in) + 1);
}

int32_t every_Fire(void) {
    return FireEvents();
}

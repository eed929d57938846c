#include "../serving.h"

typedef every_ServerCmdRef_t Command;

void every_Nothing(Command command) {
    every_NothingRespond(command);
}

void every_Numbers(Command command, int8_t a, uint8_t b, int16_t c, uint16_t d, int32_t e, uint32_t f, int64_t g,
                   uint64_t h) {
    every_NumbersRespond(command, g + a + b + c + d + e + f + (int64_t)h);
}

void every_Others(Command command, bool yes, char letter, double real, size_t bytes, le_onoff_t power,
                  shared_Level_t level, every_Flags_t flags, every_ThingRef_t thing) {
    every_OthersRespond(command, real + yes + letter + bytes + power + level + flags + (thing == THING));
}

void every_Outputs(Command command) {
    every_OutputsRespond(command, LE_OVERFLOW, -2, 300, THING, SHARED_LOW, 0.5, true);
}

void every_Texts(Command command, const char* in, size_t room, int32_t last) {
    char out[room];
    snprintf(out, room, "%s%d", in, last);
    every_TextsRespond(command, THING, out);
}

void every_Arrays(Command command, const uint16_t* in, size_t count, size_t room, int32_t last) {
    size_t out[] = {in[count - 1], (size_t)last};
    every_ArraysRespond(command, room, 2, out);
}

void every_Files(Command command, int in) {
    every_FilesRespond(command, PipeWith(LetterIn(in) + 1));
}

void every_Fire(Command command) {
    every_FireRespond(command, FireEvents());
}

#include "scenario.h"

#define SET_ARGUMENTS(...)                                   \
    static const char* given[] = {"/bin/tool", __VA_ARGS__}; \
    le_arg_SetArgs(NUM_ARRAY_MEMBERS(given), given)

static char seen[100];

static void note(const char* text) {
    le_path_Concat(",", seen, sizeof seen, text, NULL);
}

SCENARIO(optionsAreFoundByEitherName) {
    SET_ARGUMENTS("-v", "--count=0x10", "-n", "-5", "--empty=", "--verbose-not", "--flag=1", "-last");
    int number = 0;
    const char* text = NULL;
    TEST_TEXT(le_arg_GetProgramName(), "tool");
    LE_TEST(le_arg_NumArgs() == 8 && le_arg_GetArg(8) == NULL);
    LE_TEST(le_arg_GetFlagOption("v", NULL) == LE_OK);
    LE_TEST(le_arg_GetFlagOption(NULL, "verbose") == LE_NOT_FOUND);
    LE_TEST(le_arg_GetFlagOption(NULL, "flag") == LE_FORMAT_ERROR);
    LE_TEST(le_arg_GetIntOption(&number, "c", "count") == LE_OK && number == 16);
    LE_TEST(le_arg_GetIntOption(&number, "n", NULL) == LE_OK && number == -5);
    LE_TEST(le_arg_GetStringOption(&text, NULL, "empty") == LE_OK && *text == '\0');
    LE_TEST(le_arg_GetStringOption(&text, "last", NULL) == LE_FORMAT_ERROR);
}

static void takeCommand(const char* command) {
    note(command);
    le_arg_AddPositionalCallback(note);
    le_arg_AllowMorePositionalArgsThanCallbacks();
}

SCENARIO(aScanFillsVariablesAndCallsBack) {
    SET_ARGUMENTS("-q", "copy", "-n", "3", "a", "--to=b", "-1.5", "-", "--");
    bool isQuiet = false;
    int number = 0;
    le_arg_SetFlagVar(&isQuiet, "q", "quiet");
    le_arg_SetIntVar(&number, "n", NULL);
    le_arg_SetStringCallback(note, NULL, "to");
    le_arg_AddPositionalCallback(takeCommand);
    le_arg_Scan();
    LE_TEST(isQuiet && number == 3 && le_arg_GetScanResult() == LE_OK);
    TEST_TEXT(seen, "copy,a,b,-1.5,-,--");
}

static size_t noteError(size_t index, le_result_t error) {
    LE_TEST(index == 0);
    note(LE_RESULT_TXT(error));
    return 0;
}

SCENARIO(eachScanErrorHasItsCode) {
    static const char* const bad[] = {"-x", "-n", "--quiet=1", "--number=x", "--number=9999999999", "extra"};
    static bool isQuiet;
    static int number;
    le_arg_SetFlagVar(&isQuiet, "q", "quiet");
    le_arg_SetIntVar(&number, "n", "number");
    le_arg_SetErrorHandler(noteError);
    for (size_t i = 0; i < NUM_ARRAY_MEMBERS(bad); i++) {
        SET_ARGUMENTS(NULL);
        given[1] = bad[i];
        le_arg_Scan();
    }
    TEST_TEXT(seen,
              "LE_BAD_PARAMETER,LE_NOT_FOUND,LE_UNSUPPORTED,LE_FORMAT_ERROR,LE_OUT_OF_RANGE,LE_OVERFLOW");
}

FATAL_SCENARIO(aMissingArgumentEndsTheProgram, "tool: an argument is missing") {
    SET_ARGUMENTS("one");
    le_arg_AddPositionalCallback(note);
    le_arg_AddPositionalCallback(note);
    le_arg_Scan();
}

SCENARIO(aLineSplitsAtSpacesOutsideQuotes) {
    char line[] = "  a 'b c' \"\" last";
    const char* words[6];
    int count = 6;
    LE_TEST(le_arg_Split("first", line, &count, words) == LE_OK && count == 5 && words[5] == NULL);
    TEST_TEXT(words[2], "b c");
    TEST_TEXT(words[3], "");
    TEST_TEXT(words[4], "last");

    char longer[] = "a b 'c";
    count = 3;
    LE_TEST(le_arg_Split(NULL, longer, &count, words) == LE_OUT_OF_RANGE && count == 2);
}

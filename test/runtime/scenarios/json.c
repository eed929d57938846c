#include "scenario.h"

static char trace[400];
static int stops;

#define NOTE(...) snprintf(trace + strlen(trace), sizeof trace - strlen(trace), __VA_ARGS__)

static void noteEvent(le_json_Event_t event) {
    static const char marks[] = "{:}[]\"#tfn.";
    NOTE("%c", marks[event]);
    if (event == LE_JSON_STRING || event == LE_JSON_OBJECT_MEMBER) NOTE("%s", le_json_GetString());
    if (event == LE_JSON_NUMBER) NOTE("%g", le_json_GetNumber());
    stops += event == LE_JSON_DOC_END;
}

static void noteError(le_json_Error_t error, const char* message) {
    LE_UNUSED(message);
    NOTE("%s@%zu", error == LE_JSON_SYNTAX_ERROR ? "!" : "?", le_json_GetBytesRead(le_json_GetSession()));
    stops++;
}

static void expectTrace(const char* document, le_json_EventHandler_t onEvent, const char* expected) {
    trace[0] = '\0';
    le_json_SyncParseString(document, onEvent, noteError, NULL);
    TEST_TEXT(trace, expected);
}

SCENARIO(aDocumentBecomesEvents) {
    expectTrace(" {\"x\" : 1, \"y\":[true,false,null,-2.5 ,{},[]]}!", noteEvent, "{:x#1:y[tfn#-2.5{}[]]}.");
    expectTrace("[\"a\\n\\\"é\",\"\"]", noteEvent, "[\"a\\n\"é\"].");
    TEST_TEXT(le_json_GetEventName(LE_JSON_DOC_END), "DOC_END");
    TEST_TEXT(le_json_GetContextName(LE_JSON_CONTEXT_MEMBER), "object member");
}

SCENARIO(exponentsAndFinalBackslashesAreRead) {
    expectTrace("[1E+2,25e-1,\"\\\\\",1e999]", noteEvent, "[#100#2.5\"\\\\!@23");
}

SCENARIO(aBrokenDocumentStopsAtItsFault) {
    const char* cases[][2] = {
        {"5", "!@1"},         {"[1,]", "[#1!@4"},       {"{\"a\":1,}", "{:a#1!@8"}, {"[1 2]", "[#1!@4"},
        {"[tru]", "[!@5"},    {"{\"a\" 1}", "{:a!@6"},  {"{a:1}", "{!@2"},          {"[1}", "[#1!@3"},
        {"[-]", "[!@3"},      {"[\"\xff\"]", "[!@4"},   {"{\"a\":}", "{:a!@6"},     {"[\"a", "[?@3"},
    };
    for (size_t i = 0; i < NUM_ARRAY_MEMBERS(cases); i++) expectTrace(cases[i][0], noteEvent, cases[i][1]);
}

static void noteValue(le_json_Event_t event) {
    LE_UNUSED(event);
    size_t start;
    size_t length;
    if (le_json_GetValueOffset(&start, &length) == LE_OK) NOTE("(%zu+%zu)", start, length);
    else NOTE("(%s)", le_json_GetContextName(le_json_GetContextType()));
}

static void handOverMemberB(le_json_Event_t event) {
    noteEvent(event);
    if (event == LE_JSON_OBJECT_MEMBER && *le_json_GetString() == 'b') le_json_SetEventHandler(noteValue);
}

SCENARIO(aHandlerLastsAsLongAsItsContext) {
    expectTrace("{\"b\":[12,\"s\"],\"c\":3}", handOverMemberB, "{:b(array)(6+2)(9+3)(array):c#3}.");
}

SCENARIO(aDescriptorIsReadAsItFillsAndNoFurther) {
    int ends[2];
    LE_ASSERT(pipe2(ends, O_NONBLOCK) == 0 && write(ends[1], "[1,\"a", 5) == 5);
    le_json_ParsingSessionRef_t session = le_json_Parse(ends[0], noteEvent, noteError, NULL);
    scenario_Settle();
    TEST_TEXT(trace, "[#1");
    LE_ASSERT(write(ends[1], "b\"]rest", 7) == 7);
    scenario_RunUntil(&stops, 1);
    TEST_TEXT(trace, "[#1\"ab].");
    LE_TEST(le_json_GetBytesRead(session) == 8 && read(ends[0], trace, sizeof trace) == 4);
    le_json_Cleanup(session);
}

static void stopAtNumber(le_json_Event_t event) {
    noteEvent(event);
    if (event != LE_JSON_NUMBER) return;
    ++*(int*)le_json_GetOpaquePtr();
    le_json_Cleanup(le_json_GetSession());
}

SCENARIO(aHandlerMayEndItsOwnSession) {
    int numbers = 0;
    le_json_ParseString("[[1],2]", stopAtNumber, noteError, &numbers);
    TEST_TEXT(trace, "");
    scenario_RunUntil(&numbers, 1);
    scenario_Settle();
    TEST_TEXT(trace, "[[#1");
}

static void* abandonSessions(void* fd) {
    le_json_Cleanup(le_json_ParseString("[]", noteEvent, noteError, NULL));
    scenario_Settle();
    le_json_ParseString("[]", noteEvent, noteError, NULL);
    le_json_Parse((int)(intptr_t)fd, noteEvent, noteError, NULL);
    return NULL;
}

SCENARIO(sessionsEndWithTheirThread) {
    int ends[2];
    LE_ASSERT(pipe(ends) == 0);
    le_thread_Ref_t thread = le_thread_Create("parser", abandonSessions, AS_POINTER(ends[0]));
    le_thread_SetJoinable(thread);
    le_thread_Start(thread);
    LE_TEST(le_thread_Join(thread, NULL) == LE_OK && trace[0] == '\0');
}

SCENARIO(anyInputStopsOnce) {
    const char* pieces[] = {"{", "}", "[", "]", ",", ":", "\"a\"", "\"", "\\", "-1", ".", "true", "n", " "};
    unsigned seed = 1;
    int documents = 0;
    while (documents < 3000 && stops == documents) {
        char document[100] = "[";
        for (int i = rand_r(&seed) % 12; i > 0; i--) {
            strcat(document, pieces[rand_r(&seed) % NUM_ARRAY_MEMBERS(pieces)]);
        }
        trace[0] = '\0';
        le_json_SyncParseString(document, noteEvent, noteError, NULL);
        documents++;
    }
    LE_TEST(stops == 3000 && documents == 3000);
}

FATAL_SCENARIO(aStringIsOnlyForHandlers, "only from a JSON handler") {
    le_json_GetString();
}

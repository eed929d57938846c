#include "lock.h"

#include <stdarg.h>

#define MAX_TEXT_SIZE 1024
// Only the low byte of an exit status gets through, and 256 failures must not look like none.
#define MAX_EXIT_STATUS 255

static int planned = LE_TEST_NO_PLAN;
static int count;
static int failures;
static bool isInTodo;

#define FORMAT_INTO(text, format)                        \
    do {                                                 \
        va_list arguments;                               \
        va_start(arguments, format);                     \
        vsnprintf(text, sizeof text, format, arguments); \
        va_end(arguments);                               \
    } while (0)

/// Line ends in the text would break the protocol, so they become spaces.
static void printLine(const char* before, char* text, const char* after) {
    for (char* end = strchr(text, '\n'); end; end = strchr(end, '\n')) *end = ' ';
    lock_Take();
    printf("%s%s%s\n", before, text, after);
    fflush(stdout);
    lock_Drop();
}

static void printResult(bool passed, char* description, const char* directive) {
    char start[32];
    lock_Take();
    if (!passed) failures++;
    snprintf(start, sizeof start, "%s %d - ", passed ? "ok" : "not ok", ++count);
    printLine(start, description, directive);
    lock_Drop();
}

void _le_test_Print(const char* format, ...) {
    char text[MAX_TEXT_SIZE];
    FORMAT_INTO(text, format);
    printLine("", text, "");
}

void _le_test_Init(int plannedCount) {
    planned = plannedCount;
    count = 0;
    failures = 0;
    isInTodo = false;
    if (planned >= 0) _le_test_Print("1..%d", planned);
}

void _le_test_Report(bool passed, const char* format, ...) {
    char text[MAX_TEXT_SIZE];
    FORMAT_INTO(text, format);
    printResult(passed, text, isInTodo ? " # TODO" : "");
}

void _le_test_Skip(int skipped) {
    char none[] = "";
    for (int i = 0; i < skipped; i++) printResult(true, none, "# skip");
}

bool _le_test_SetTodo(bool isTodo) {
    bool was = isInTodo;
    isInTodo = isTodo;
    return was;
}

void _le_test_Fail(void) {
    lock_Take();
    failures++;
    lock_Drop();
}

static int readCounter(const int* counter) {
    lock_Take();
    int value = *counter;
    lock_Drop();
    return value;
}

int _le_test_GetNumTests(void) {
    return readCounter(&count);
}

int _le_test_GetNumFailures(void) {
    return readCounter(&failures);
}

static int exitStatus(void) {
    int failed = _le_test_GetNumFailures();
    return failed < MAX_EXIT_STATUS ? failed : MAX_EXIT_STATUS;
}

void _le_test_Exit(void) {
    int ran = _le_test_GetNumTests();
    if (planned < 0) {
        _le_test_Print("1..%d", ran);
    } else if (planned != ran) {
        _le_test_Print("# Planned %d tests, but ran %d.", planned, ran);
    }
    exit(exitStatus());
}

void _le_test_BailOut(const char* format, ...) {
    char text[MAX_TEXT_SIZE];
    FORMAT_INTO(text, format);
    printLine("Bail out! ", text, "");
    int status = exitStatus();
    exit(status > 0 ? status : EXIT_FAILURE);
}

#include "scenario.h"

PROGRAM(logAtEachLevel) {
    LE_DEBUG("debug");
    errno = ENOENT;
    LE_INFO("%s: %m\n", "info");
    LE_ERROR("error %s", LE_RESULT_TXT(errno == ENOENT ? LE_NOT_FOUND : LE_FAULT));
    LE_TRACE(le_log_GetTraceRef("steps"), "traced");
    LE_LOG_DUMP(LE_LOG_WARN, "ab\n", 3);
}

PROGRAM(reportMixedResults) {
    LE_TEST(5 % 2 == 1);
    LE_TEST_OK(false, "two\nlines, %d", 2);
    LE_TEST_BEGIN_SKIP(true, 1);
    LE_TEST(false);
    LE_TEST_END_SKIP();
    LE_TEST_BEGIN_TODO(true);
    LE_TEST_OK(true, "later");
    LE_TEST_END_TODO();
    LE_TEST_INFO("note");
}

PROGRAM(fail256Times) {
    for (int i = 0; i < 256; i++) LE_TEST(false);
}

PROGRAM(bailOut) {
    LE_TEST_FATAL("no %s", "modem");
}

PROGRAM(crash) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    raise(SIGSEGV);
}

static void* freeTwice(void* unused) {
    // Too large for the thread's cache, so free finds the mistake while it holds the heap's lock.
    void* volatile blocks[] = {malloc(5000), malloc(5000)};
    free(blocks[0]);
    free(blocks[0]);
    return unused;
}

PROGRAM(corruptTheHeapInASmallThread) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    le_thread_Ref_t thread = le_thread_Create("small", freeTwice, NULL);
    LE_ASSERT_OK(le_thread_SetStackSize(thread, LE_THREAD_STACK_MIN_SIZE));
    le_thread_SetJoinable(thread);
    le_thread_Start(thread);
    le_thread_Join(thread, NULL);
}

FATAL_SCENARIO(aFailedAssertion, "Assert Failed: '7 % 2 == 0'") {
    LE_INFO("%5000d", 1);
    LE_ASSERT(7 % 2 == 0);
}

// Unit tests. Results are TAP on standard output.

#ifndef MK_LE_TEST_H
#define MK_LE_TEST_H

#define LE_TEST_NO_PLAN (-1)

void _le_test_Init(int plannedCount);
void _le_test_Print(const char* format, ...);
void _le_test_Report(bool passed, const char* format, ...);
void _le_test_Skip(int count);
bool _le_test_SetTodo(bool isTodo);
void _le_test_Fail(void);
int _le_test_GetNumTests(void);
int _le_test_GetNumFailures(void);
void _le_test_Exit(void) __attribute__((noreturn));
void _le_test_BailOut(const char* format, ...) __attribute__((noreturn));

#define LE_TEST_PLAN(count) _le_test_Init(count)
#define LE_TEST_INIT _le_test_Init(LE_TEST_NO_PLAN)
/// The exit status is the number of failures.
#define LE_TEST_EXIT _le_test_Exit()
#define LE_TEST_SUMMARY _le_test_Exit()

#define LE_TEST_OUTPUT(...) _le_test_Print(__VA_ARGS__)
#define LE_TEST_INFO(...) _le_test_Print("# " __VA_ARGS__)
#define LE_TEST_FATAL(...) _le_test_BailOut("" __VA_ARGS__)

// The claim is evaluated before the description, whose arguments may show what it changed.
#define _LE_TEST_CHECK(claim, endsOnFailure, ...)               \
    do {                                                        \
        bool _le_passed = (claim) ? true : false;               \
        _le_test_Report(_le_passed, __VA_ARGS__);               \
        if (endsOnFailure && !_le_passed) _le_test_BailOut(""); \
    } while (0)

#define LE_TEST(claim) _LE_TEST_CHECK(claim, false, "%s", #claim)
#define LE_TEST_OK(claim, ...) _LE_TEST_CHECK(claim, false, __VA_ARGS__)
/// Ends the run if the claim is false.
#define LE_TEST_ASSERT(claim, ...) _LE_TEST_CHECK(claim, true, __VA_ARGS__)

/// If the condition holds, the code up to LE_TEST_END_SKIP does not run, and `count` tests show as skipped.
#define LE_TEST_BEGIN_SKIP(condition, count) \
    do {                                     \
        if (condition) {                     \
            _le_test_Skip(count);            \
        } else {
#define LE_TEST_END_SKIP() \
        }                  \
    } while (0)

/// If the condition holds, the tests up to LE_TEST_END_TODO are marked as unfinished.
#define LE_TEST_BEGIN_TODO(condition) \
    do {                              \
        bool _le_wasTodo = _le_test_SetTodo(condition);
#define LE_TEST_END_TODO()             \
        _le_test_SetTodo(_le_wasTodo); \
    } while (0)

#endif

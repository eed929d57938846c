// Nothing that mkpatch holds needs to be released, so every failure ends the process.
#pragma once

__attribute__((noreturn, format(printf, 1, 2))) void fail(const char* format, ...);

#define FAIL_DAMAGED(...) fail("the patch is damaged: " __VA_ARGS__)
#define FAIL_WRONG_BASE(...) fail("the patch was made for another base: " __VA_ARGS__)
// The old files steer the decoding. So once the checksum has held, nonsense in the body means other old files.
#define FAIL_MISREAD(...) FAIL_WRONG_BASE("with these files it makes no sense: " __VA_ARGS__)

#include "scenario.h"

static char text[200];

SCENARIO(copiesKeepCharactersWhole) {
    size_t length;
    LE_TEST(le_utf8_Copy(text, "a€b", 4, &length) == LE_OVERFLOW && length == 1);
    LE_TEST(le_utf8_Copy(text, "a€", 5, &length) == LE_OK && length == 4);
    LE_TEST(le_utf8_Append(text, "bé", 7, &length) == LE_OVERFLOW && length == 5);
    TEST_TEXT(text, "a€b");
    LE_TEST(le_utf8_CopyUpToSubStr(text, "key::value", "::", 4, NULL) == LE_OK);
    TEST_TEXT(text, "key");
    LE_TEST(le_utf8_NumChars("a€😀") == 3 && le_utf8_NumChars("a\xe2\x82") == LE_FORMAT_ERROR);
}

SCENARIO(everyCodePointSurvivesEncoding) {
    uint32_t mismatches = 0;
    for (uint32_t point = 0; point <= 0x10ffff; point += point < 0x11000 ? 1 : 255) {
        size_t written = 4;
        size_t read = 4;
        uint32_t decoded = 0;
        le_utf8_EncodeUnicodeCodePoint(point, text, &written);
        mismatches += le_utf8_DecodeUnicodeCodePoint(text, &read, &decoded) != LE_OK;
        mismatches += decoded != point || read != written;
    }
    LE_TEST(mismatches == 0);
    uint32_t point;
    LE_TEST(le_utf8_DecodeUnicodeCodePoint("\xc0\x80", &(size_t){2}, &point) == LE_FORMAT_ERROR);
    LE_TEST(le_utf8_DecodeUnicodeCodePoint("€", &(size_t){2}, &point) == LE_UNDERFLOW);
}

SCENARIO(escapesAreUndone) {
    strcpy(text, "a\\n\\x41\\u00e9\\ud83d\\ude00\\\"");
    LE_TEST(le_utf8_StringUnescape(text, text, sizeof text) == LE_OK);
    TEST_TEXT(text, "a\nAé😀\"");
    LE_TEST(le_utf8_StringUnescape("\\ud83d", text, sizeof text) == LE_FAULT);
    LE_TEST(le_utf8_StringUnescape("\\x4", text, sizeof text) == LE_FAULT);
    LE_TEST(le_utf8_StringUnescape("\\q", text, sizeof text) == LE_NOT_IMPLEMENTED);
    LE_TEST(le_utf8_StringUnescape("abc", text, 3) == LE_NO_MEMORY);
}

SCENARIO(bytesBecomeTextAndBack) {
    const uint8_t* data = (const uint8_t*)"123456789";
    uint8_t back[9];
    size_t size = sizeof text;
    LE_TEST(le_base64_Encode(data, 4, text, &size) == LE_OK && size == 9);
    TEST_TEXT(text, "MTIzNA==");
    LE_TEST(le_base64_Encode(data, 4, text, &(size_t){8}) == LE_OVERFLOW);
    LE_TEST(le_base64_Decode("MTIz\nNA==", 9, back, &size) == LE_OK && size == 4 && !memcmp(back, data, 4));
    LE_TEST(le_base64_Decode("MTIz", 4, back, &(size_t){2}) == LE_OVERFLOW);
    LE_TEST(le_base64_Decode("M!", 2, back, &size) == LE_FORMAT_ERROR);
    LE_TEST(le_hex_StringToBinary("0aFf", 4, back, 2) == 2 && le_hex_BinaryToString(back, 2, text, 5) == 4);
    TEST_TEXT(text, "0AFF");
    LE_TEST(le_hex_HexaToInteger("7fffffff") == INT_MAX && le_hex_HexaToInteger("80000000") == -1);
    LE_TEST(~le_crc_Crc32(data, 9, LE_CRC_START_CRC32) == 0xcbf43926);
}

SCENARIO(pathsAreJoinedAndCompared) {
    LE_TEST(le_path_Concat("/", text, sizeof text, "", "/a//", "//b", "c//", NULL) == LE_OK);
    TEST_TEXT(text, "/a/b/c/");
    LE_TEST(le_path_Concat("/", text, 9, "long", NULL) == LE_OVERFLOW);
    TEST_TEXT(le_path_GetBasenamePtr("a::b::c", "::"), "c");
    LE_TEST(le_path_GetDir("/a/b", "/", text, 4) == LE_OK);
    TEST_TEXT(text, "/a/");
    LE_TEST(le_path_IsSubpath("/a/", "/a/b", "/") && le_path_IsSubpath("/", "/a", "/"));
    LE_TEST(!le_path_IsSubpath("/a", "/ab", "/") && !le_path_IsSubpath("/a", "/a//", "/"));
    LE_TEST(le_path_IsEquivalent("/a//", "/a", "/") && le_path_FindTrailing("a.c", ".h") == NULL);
}

SCENARIO(removingAFolderSparesWhatItLinksTo) {
    LE_TEST(le_dir_MakePath("tree/a/b/", 0700) == LE_OK && le_dir_Make("tree/a", 0700) == LE_DUPLICATE);
    LE_TEST(le_dir_MakePath("kept/inside", 0700) == LE_OK && symlink("../kept", "tree/link") == 0);
    LE_TEST(le_dir_RemoveRecursive("tree") == LE_OK && le_dir_RemoveRecursive("tree") == LE_OK);
    LE_TEST(!le_dir_IsDir("tree") && le_dir_IsDir("kept/inside"));
}

SCENARIO(timesCarryAndPrint) {
    le_clk_Time_t time = {86400, 600500};
    LE_TEST(le_clk_Equal(le_clk_Add(time, time), le_clk_Multiply(time, 2)));
    LE_TEST(le_clk_Equal(le_clk_Sub((le_clk_Time_t){0, 0}, time), (le_clk_Time_t){-86401, 399500}));
    size_t length;
    LE_TEST(le_clk_ConvertToUTCString(time, "%F %J %K %%J", text, sizeof text, &length) == LE_OK);
    TEST_TEXT(text, "1970-01-02 600 600500 %J");
    LE_TEST(le_clk_ConvertToUTCString(time, "%K", text, 6, &length) == LE_OVERFLOW && length == 0);
    LE_TEST(le_clk_ConvertToTime("%F %T", "1970-01-03 00:00:01", &time) == LE_OK && time.sec == 172801);
}

SCENARIO(randomNumbersReachBothBounds) {
    unsigned seen = 0;
    for (int i = 0; i < 200; i++) seen |= 1u << le_rand_GetNumBetween(1, 3);
    LE_TEST(seen == 0xe);
}

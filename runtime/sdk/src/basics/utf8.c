#include "system.h"

#include <limits.h>

#define MAX_CODE_POINT 0x10ffff
#define MAX_CHARACTER_SIZE 4

size_t le_utf8_NumBytesInChar(char first) {
    uint8_t byte = (uint8_t)first;
    if (byte < 0x80) return 1;
    if (byte < 0xc0 || byte >= 0xf8) return 0;
    return byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4;
}

bool le_utf8_IsContinuationByte(char byte) {
    return ((uint8_t)byte >> 6) == 2;
}

/// The size of the character at `text`, or 0 if it is broken.
static size_t characterSize(const char* text) {
    size_t size = le_utf8_NumBytesInChar(*text);
    for (size_t i = 1; i < size; i++) {
        if (!le_utf8_IsContinuationByte(text[i])) return 0;
    }
    return size;
}

ssize_t le_utf8_NumChars(const char* text) {
    ssize_t count = 0;
    for (; text && *text; count++) {
        size_t size = characterSize(text);
        if (size == 0) return LE_FORMAT_ERROR;
        text += size;
    }
    return count;
}

size_t le_utf8_NumBytes(const char* text) {
    return text ? strlen(text) : 0;
}

bool le_utf8_IsFormatCorrect(const char* text) {
    return text && le_utf8_NumChars(text) >= 0;
}

static le_result_t copyBytes(char* to, const char* from, size_t wanted, size_t size, size_t* length) {
    LE_ASSERT(to && size > 0);
    size_t count = wanted < size ? wanted : size - 1;
    while (count < wanted && count > 0 && le_utf8_IsContinuationByte(from[count])) count--;
    memmove(to, from, count);
    to[count] = '\0';
    if (length) *length = count;
    return count == wanted ? LE_OK : LE_OVERFLOW;
}

le_result_t le_utf8_Copy(char* to, const char* from, size_t size, size_t* length) {
    LE_ASSERT(from);
    return copyBytes(to, from, strnlen(from, size), size, length);
}

le_result_t le_utf8_Append(char* to, const char* from, size_t size, size_t* length) {
    size_t start = strnlen(to, size);
    le_result_t result = le_utf8_Copy(to + start, from, size - start, length);
    if (length) *length += start;
    return result;
}

le_result_t le_utf8_CopyUpToSubStr(char* to, const char* from, const char* stop, size_t size,
                                   size_t* length) {
    const char* end = strstr(from, stop);
    return copyBytes(to, from, end ? (size_t)(end - from) : strlen(from), size, length);
}

le_result_t le_utf8_ParseInt(int* value, const char* text) {
    char* end;
    long long number = strtoll(text, &end, 0);
    if (end == text || *end != '\0') return LE_FORMAT_ERROR;
    if (number < INT_MIN || number > INT_MAX) return LE_OUT_OF_RANGE;
    *value = (int)number;
    return LE_OK;
}

static size_t encodedSize(uint32_t point) {
    return point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
}

/// The bits that mark the first byte of a character, by the character's size.
static const uint8_t leadBits[MAX_CHARACTER_SIZE + 1] = {0, 0, 0xc0, 0xe0, 0xf0};

le_result_t le_utf8_EncodeUnicodeCodePoint(uint32_t point, char* bytes, size_t* size) {
    if (point > MAX_CODE_POINT) return LE_OUT_OF_RANGE;
    size_t room = *size;
    *size = encodedSize(point);
    if (*size > room) return LE_OVERFLOW;
    for (size_t i = *size - 1; i > 0; i--, point >>= 6) bytes[i] = (char)(0x80 | (point & 0x3f));
    bytes[0] = (char)(leadBits[*size] | point);
    return LE_OK;
}

le_result_t le_utf8_DecodeUnicodeCodePoint(const char* bytes, size_t* size, uint32_t* point) {
    size_t available = *size;
    if (available == 0) return LE_BAD_PARAMETER;
    *size = le_utf8_NumBytesInChar(*bytes);
    if (*size > available) return LE_UNDERFLOW;
    if (characterSize(bytes) == 0) return LE_FORMAT_ERROR;
    *point = (uint8_t)bytes[0] ^ leadBits[*size];
    for (size_t i = 1; i < *size; i++) *point = *point << 6 | (bytes[i] & 0x3f);
    if (encodedSize(*point) != *size) return LE_FORMAT_ERROR;
    return *point > MAX_CODE_POINT ? LE_OUT_OF_RANGE : LE_OK;
}

/// The number in an escape such as \u00e9, or -1. Moves past it.
static int readNumericEscape(const char** text, char letter, size_t digitCount) {
    if ((*text)[0] != '\\' || (*text)[1] != letter || strnlen(*text + 2, digitCount) < digitCount) return -1;
    char digits[5] = "";
    memcpy(digits, *text + 2, digitCount);
    *text += 2 + digitCount;
    return le_hex_HexaToInteger(digits);
}

/// A \u escape, or the pair of them that makes a character beyond 0xffff; -1 if broken.
static int readCodePoint(const char** text) {
    int first = readNumericEscape(text, 'u', 4);
    if (first < 0xd800 || first > 0xdfff) return first;
    int second = readNumericEscape(text, 'u', 4);
    if (first > 0xdbff || second < 0xdc00 || second > 0xdfff) return -1;
    return 0x10000 + ((first - 0xd800) << 10) + (second - 0xdc00);
}

static le_result_t readEscape(const char** text, char* bytes, size_t* size) {
    static const char letters[] = "bfnrt\"\\/";
    static const char meanings[] = "\b\f\n\r\t\"\\/";
    char letter = (*text)[1];
    if (letter == '\0') return LE_FAULT;
    if (letter == 'u') {
        int point = readCodePoint(text);
        *size = MAX_CHARACTER_SIZE;
        return point < 0 ? LE_FAULT : le_utf8_EncodeUnicodeCodePoint((uint32_t)point, bytes, size);
    }
    if (letter == 'x') {
        int byte = readNumericEscape(text, 'x', 2);
        bytes[0] = (char)byte;
        return byte < 0 ? LE_FAULT : LE_OK;
    }
    const char* known = strchr(letters, letter);
    if (!known) return LE_NOT_IMPLEMENTED;
    bytes[0] = meanings[known - letters];
    *text += 2;
    return LE_OK;
}

le_result_t le_utf8_StringUnescape(const char* from, char* to, size_t size) {
    if (!from || !to) return LE_BAD_PARAMETER;
    if (size == 0) return LE_NO_MEMORY;
    size_t length = 0;
    while (*from) {
        char bytes[MAX_CHARACTER_SIZE] = {*from};
        size_t count = 1;
        if (*from == '\\') {
            le_result_t result = readEscape(&from, bytes, &count);
            if (result != LE_OK) return result;
        } else {
            from++;
        }
        if (length + count >= size) return LE_NO_MEMORY;
        memcpy(to + length, bytes, count);
        length += count;
    }
    to[length] = '\0';
    return LE_OK;
}

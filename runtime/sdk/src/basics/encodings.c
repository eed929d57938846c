// Bytes as text (hexadecimal and base64), and their checksum.

#include "dump-line.h"

#include <ctype.h>
#include <limits.h>

static const char hexDigits[] = "0123456789ABCDEF";
static const char base64Digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                   "abcdefghijklmnopqrstuvwxyz"
                                   "0123456789+/";

/// -1 if it is not one of the digits.
static int digitValue(const char* digits, int character) {
    const char* found = character ? strchr(digits, character) : NULL;
    return found ? (int)(found - digits) : -1;
}

static int hexValue(char character) {
    return digitValue(hexDigits, toupper((unsigned char)character));
}

int32_t le_hex_StringToBinary(const char* text, uint32_t length, uint8_t* data, uint32_t room) {
    if (length % 2 != 0 || length / 2 > room) return -1;
    for (uint32_t i = 0; i < length; i++) {
        int digit = hexValue(text[i]);
        if (digit < 0) return -1;
        data[i / 2] = (uint8_t)(i % 2 == 0 ? digit << 4 : data[i / 2] | digit);
    }
    return (int32_t)(length / 2);
}

int32_t le_hex_BinaryToString(const uint8_t* data, uint32_t size, char* text, uint32_t room) {
    if (2 * (uint64_t)size >= room) return -1;
    for (uint32_t i = 0; i < size; i++) {
        *text++ = hexDigits[data[i] >> 4];
        *text++ = hexDigits[data[i] & 0xf];
    }
    *text = '\0';
    return (int32_t)(2 * size);
}

int le_hex_HexaToInteger(const char* text) {
    int value = 0;
    do {
        int digit = hexValue(*text);
        if (digit < 0 || value > INT_MAX / 16) return -1;
        value = value * 16 + digit;
    } while (*++text);
    return value;
}

void le_hex_Dump(char* text, size_t room, char* data, size_t size) {
    if (room > 0) *text = '\0';
    for (size_t start = 0; start < size; start += BYTES_PER_DUMP_LINE) {
        DumpLine line = dumpLine_Format(data + start, size - start);
        size_t length =
            (size_t)snprintf(text, room, "0x%06zx: %-48s%s\n", start, line.digits, line.characters);
        if (length >= room) return;
        text += length;
        room -= length;
    }
}

le_result_t le_base64_Encode(const uint8_t* data, size_t size, char* text, size_t* textSize) {
    if (!data || !text || !textSize) return LE_BAD_PARAMETER;
    if (LE_BASE64_ENCODED_SIZE(size) >= *textSize) return LE_OVERFLOW;
    for (size_t start = 0; start < size; start += 3) {
        size_t count = size - start < 3 ? size - start : 3;
        uint32_t bits = 0;
        for (size_t i = 0; i < count; i++) bits |= (uint32_t)data[start + i] << (16 - 8 * i);
        for (size_t i = 0; i < 4; i++)
            *text++ = i <= count ? base64Digits[(bits >> (18 - 6 * i)) & 0x3f] : '=';
    }
    *text = '\0';
    *textSize = LE_BASE64_ENCODED_SIZE(size) + 1;
    return LE_OK;
}

le_result_t le_base64_Decode(const char* text, size_t length, uint8_t* data, size_t* size) {
    if (!text || !data || !size) return LE_BAD_PARAMETER;
    size_t written = 0;
    uint32_t bits = 0;
    unsigned bitCount = 0;
    for (size_t i = 0; i < length && text[i] != '='; i++) {
        if (isspace((unsigned char)text[i])) continue;
        int digit = digitValue(base64Digits, text[i]);
        if (digit < 0) return LE_FORMAT_ERROR;
        bits = bits << 6 | (uint32_t)digit;
        bitCount += 6;
        if (bitCount < 8) continue;
        if (written == *size) return LE_OVERFLOW;
        bitCount -= 8;
        data[written++] = (uint8_t)(bits >> bitCount);
    }
    *size = written;
    return LE_OK;
}

uint32_t le_crc_Crc32(const uint8_t* data, size_t size, uint32_t crc) {
    const uint32_t reversedPolynomial = 0xedb88320;
    for (size_t i = 0; i < size; i++) {
        crc ^= data[i];
        for (int bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? reversedPolynomial : 0);
    }
    return crc;
}

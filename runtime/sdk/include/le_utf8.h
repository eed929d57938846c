// UTF-8 strings.

#ifndef MK_LE_UTF8_H
#define MK_LE_UTF8_H

/// LE_FORMAT_ERROR if the text is not UTF-8.
ssize_t le_utf8_NumChars(const char* text);
size_t le_utf8_NumBytes(const char* text);
/// 0 if no character starts with this byte.
size_t le_utf8_NumBytesInChar(char first);
bool le_utf8_IsContinuationByte(char byte);
bool le_utf8_IsFormatCorrect(const char* text);

// These copy whole characters and end with a NUL. They give LE_OVERFLOW if some did not fit.
// `length`, unless NULL, gets the length of the result.
le_result_t le_utf8_Copy(char* to, const char* from, size_t size, size_t* length);
le_result_t le_utf8_Append(char* to, const char* from, size_t size, size_t* length);
le_result_t le_utf8_CopyUpToSubStr(char* to, const char* from, const char* stop, size_t size, size_t* length);

/// Decimal, octal or hexadecimal, as in C. Fails with LE_FORMAT_ERROR or LE_OUT_OF_RANGE.
le_result_t le_utf8_ParseInt(int* value, const char* text);

// `size` is the bytes available on the way in, and the character's on the way out.
le_result_t le_utf8_EncodeUnicodeCodePoint(uint32_t point, char* bytes, size_t* size);
le_result_t le_utf8_DecodeUnicodeCodePoint(const char* bytes, size_t* size, uint32_t* point);

/// Undoes the escapes of JSON, and \xHH; in place if you like.
/// LE_FAULT for a broken escape, LE_NOT_IMPLEMENTED for an unknown one, LE_NO_MEMORY for too little room.
le_result_t le_utf8_StringUnescape(const char* from, char* to, size_t size);

#endif

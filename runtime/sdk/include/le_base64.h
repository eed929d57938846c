// Base64.

#ifndef MK_LE_BASE64_H
#define MK_LE_BASE64_H

/// Without the final NUL.
#define LE_BASE64_ENCODED_SIZE(size) (((size) + 2) / 3 * 4)

// The last argument is the room on the way in, and the size used on the way out. Text counts its NUL.
le_result_t le_base64_Encode(const uint8_t* data, size_t size, char* text, size_t* textSize);
le_result_t le_base64_Decode(const char* text, size_t length, uint8_t* data, size_t* size);

#endif

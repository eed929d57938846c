// Hexadecimal text.

#ifndef MK_LE_HEX_H
#define MK_LE_HEX_H

// These give the number of bytes or digits written, or -1 for bad input or too little room.
int32_t le_hex_StringToBinary(const char* text, uint32_t length, uint8_t* data, uint32_t room);
int32_t le_hex_BinaryToString(const uint8_t* data, uint32_t size, char* text, uint32_t room);

/// -1 if the text is not all digits, or too large.
int le_hex_HexaToInteger(const char* text);
/// Lines of an offset, sixteen bytes and their characters, as many as fit.
void le_hex_Dump(char* text, size_t room, char* data, size_t size);

#endif

// CRC-32.

#ifndef MK_LE_CRC_H
#define MK_LE_CRC_H

#define LE_CRC_START_CRC32 UINT32_C(0xffffffff)

/// Continues `crc` over more data. The result is not inverted: zlib's is its complement.
uint32_t le_crc_Crc32(const uint8_t* data, size_t size, uint32_t crc);

#endif

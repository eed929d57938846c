// SMBus calls on an open /dev/i2c-N. A module's toolchain has this header, and other machines do not.
// Each gives -1 on failure; otherwise a read gives its value or its length, and a write 0.

#ifndef MK_I2C_DEV_USER_H
#define MK_I2C_DEV_USER_H

#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <string.h>
#include <sys/ioctl.h>

static __inline__ __s32 i2c_smbus_access(int fd, char direction, __u8 command, int kind,
                                         union i2c_smbus_data* data) {
    struct i2c_smbus_ioctl_data request = {(__u8)direction, command, (__u32)kind, data};
    return ioctl(fd, I2C_SMBUS, &request);
}

static __inline__ __s32 _i2c_Read(int fd, __u8 command, int kind) {
    union i2c_smbus_data data;
    if (i2c_smbus_access(fd, I2C_SMBUS_READ, command, kind, &data) != 0) return -1;
    return kind == I2C_SMBUS_WORD_DATA ? data.word : data.byte;
}

static __inline__ __s32 _i2c_Write(int fd, __u8 command, int kind, __u16 value) {
    union i2c_smbus_data data;
    if (kind == I2C_SMBUS_WORD_DATA) data.word = value;
    else data.byte = (__u8)value;
    return i2c_smbus_access(fd, I2C_SMBUS_WRITE, command, kind, &data);
}

static __inline__ __s32 _i2c_ReadBlock(int fd, __u8 command, int kind, __u8 length, __u8* values) {
    union i2c_smbus_data data;
    data.block[0] = length < I2C_SMBUS_BLOCK_MAX ? length : I2C_SMBUS_BLOCK_MAX;
    if (i2c_smbus_access(fd, I2C_SMBUS_READ, command, kind, &data) != 0) return -1;
    memcpy(values, data.block + 1, data.block[0]);
    return data.block[0];
}

static __inline__ __s32 _i2c_WriteBlock(int fd, __u8 command, int kind, __u8 length, const __u8* values) {
    union i2c_smbus_data data;
    data.block[0] = length < I2C_SMBUS_BLOCK_MAX ? length : I2C_SMBUS_BLOCK_MAX;
    memcpy(data.block + 1, values, data.block[0]);
    return i2c_smbus_access(fd, I2C_SMBUS_WRITE, command, kind, &data);
}

#define i2c_smbus_write_quick(fd, bit) i2c_smbus_access(fd, bit, 0, I2C_SMBUS_QUICK, NULL)
#define i2c_smbus_read_byte(fd) _i2c_Read(fd, 0, I2C_SMBUS_BYTE)
#define i2c_smbus_write_byte(fd, value) i2c_smbus_access(fd, I2C_SMBUS_WRITE, value, I2C_SMBUS_BYTE, NULL)
#define i2c_smbus_read_byte_data(fd, command) _i2c_Read(fd, command, I2C_SMBUS_BYTE_DATA)
#define i2c_smbus_write_byte_data(fd, command, value) _i2c_Write(fd, command, I2C_SMBUS_BYTE_DATA, value)
#define i2c_smbus_read_word_data(fd, command) _i2c_Read(fd, command, I2C_SMBUS_WORD_DATA)
#define i2c_smbus_write_word_data(fd, command, value) _i2c_Write(fd, command, I2C_SMBUS_WORD_DATA, value)
#define i2c_smbus_read_block_data(fd, command, values) \
    _i2c_ReadBlock(fd, command, I2C_SMBUS_BLOCK_DATA, I2C_SMBUS_BLOCK_MAX, values)
#define i2c_smbus_write_block_data(fd, command, length, values) \
    _i2c_WriteBlock(fd, command, I2C_SMBUS_BLOCK_DATA, length, values)
#define i2c_smbus_read_i2c_block_data(fd, command, length, values) \
    _i2c_ReadBlock(fd, command, I2C_SMBUS_I2C_BLOCK_DATA, length, values)
#define i2c_smbus_write_i2c_block_data(fd, command, length, values) \
    _i2c_WriteBlock(fd, command, I2C_SMBUS_I2C_BLOCK_DATA, length, values)

#endif

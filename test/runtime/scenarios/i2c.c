#include "scenario.h"

#include <sys/ioctl.h>

// Legato itself lacks the header.
#ifdef MK_LEGATO_H
static int fakeBus(int fd, unsigned long operation, void* argument);
#define ioctl fakeBus
#include <linux/i2c-dev-user.h>

#define BUS 7

/// A chip whose registers are plain memory, in place of the kernel's driver.
static int fakeBus(int fd, unsigned long operation, void* argument) {
    static uint8_t registers[300];
    struct i2c_smbus_ioctl_data* request = argument;
    if (fd != BUS || operation != I2C_SMBUS) return -1;
    bool isBlock = request->size == I2C_SMBUS_I2C_BLOCK_DATA;
    size_t size = isBlock ? request->data->block[0] : request->size == I2C_SMBUS_WORD_DATA ? 2 : 1;
    uint8_t* data = request->data->block + isBlock;
    if (request->read_write == I2C_SMBUS_READ) memcpy(data, registers + request->command, size);
    else memcpy(registers + request->command, data, size);
    return 0;
}

SCENARIO(smbusCallsReachTheDriver) {
    uint8_t block[40] = {1, 2, 3};
    LE_TEST(i2c_smbus_write_i2c_block_data(BUS, 16, sizeof block, block) == 0);
    LE_TEST(i2c_smbus_write_byte_data(BUS, 17, 9) == 0 && i2c_smbus_read_word_data(BUS, 16) == 0x901);
    LE_TEST(i2c_smbus_read_i2c_block_data(BUS, 17, sizeof block, block) == 32 && block[1] == 3);
    LE_TEST(i2c_smbus_read_byte_data(BUS, 18) == 3 && i2c_smbus_read_byte_data(-1, 18) == -1);
}
#endif

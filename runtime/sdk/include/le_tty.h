// Serial ports.

#ifndef MK_LE_TTY_H
#define MK_LE_TTY_H

typedef enum {
    LE_TTY_FLOW_CONTROL_NONE,
    LE_TTY_FLOW_CONTROL_XON_XOFF,
    LE_TTY_FLOW_CONTROL_HARDWARE
} tty_FlowControl_t;

typedef enum {
    LE_TTY_SPEED_0, LE_TTY_SPEED_50, LE_TTY_SPEED_75, LE_TTY_SPEED_110, LE_TTY_SPEED_134, LE_TTY_SPEED_150,
    LE_TTY_SPEED_200, LE_TTY_SPEED_300, LE_TTY_SPEED_600, LE_TTY_SPEED_1200, LE_TTY_SPEED_1800,
    LE_TTY_SPEED_2400, LE_TTY_SPEED_4800, LE_TTY_SPEED_9600, LE_TTY_SPEED_19200, LE_TTY_SPEED_38400,
    LE_TTY_SPEED_57600, LE_TTY_SPEED_115200, LE_TTY_SPEED_230400, LE_TTY_SPEED_460800, LE_TTY_SPEED_500000,
    LE_TTY_SPEED_576000, LE_TTY_SPEED_921600, LE_TTY_SPEED_1000000, LE_TTY_SPEED_1152000,
    LE_TTY_SPEED_1500000, LE_TTY_SPEED_2000000, LE_TTY_SPEED_2500000, LE_TTY_SPEED_3000000,
    LE_TTY_SPEED_3500000, LE_TTY_SPEED_4000000
} tty_Speed_t;

/// Opens a character device and locks it against other processes. -1 on failure.
int le_tty_Open(const char* path, int flags);
void le_tty_Close(int fd);

// LE_NOT_FOUND for a value that no port has, LE_UNSUPPORTED if this port did not take it, else LE_FAULT.
le_result_t le_tty_SetBaudRate(int fd, tty_Speed_t rate);
le_result_t le_tty_GetBaudRate(int fd, tty_Speed_t* input, tty_Speed_t* output);
/// `parity` is 'N', 'O' or 'E'.
le_result_t le_tty_SetFraming(int fd, char parity, int dataBits, int stopBits);
le_result_t le_tty_SetFlowControl(int fd, tty_FlowControl_t control);
/// Whole lines, with echo.
le_result_t le_tty_SetCanonical(int fd);
/// Bytes as they come. The arguments are termios's VMIN and VTIME.
le_result_t le_tty_SetRaw(int fd, int leastBytes, int tenthsOfSecond);

#endif

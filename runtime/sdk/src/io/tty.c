#include "../basics/system.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <termios.h>

/// In the order of tty_Speed_t.
static const speed_t speeds[] = {
    B0, B50, B75, B110, B134, B150, B200, B300, B600, B1200, B1800, B2400, B4800, B9600, B19200, B38400,
    B57600, B115200, B230400, B460800, B500000, B576000, B921600, B1000000, B1152000, B1500000, B2000000,
    B2500000, B3000000, B3500000, B4000000,
};

int le_tty_Open(const char* path, int flags) {
    int fd = TEMP_FAILURE_RETRY(open(path, flags, 0));
    struct stat status;
    struct flock whole = {.l_type = (flags & O_ACCMODE) == O_RDONLY ? F_RDLCK : F_WRLCK};
    if (fd < 0 || fstat(fd, &status) != 0) LE_ERROR("Cannot open '%s': %m.", path);
    else if (!S_ISCHR(status.st_mode)) LE_ERROR("'%s' is no character device.", path);
    else if (fcntl(fd, F_SETLK, &whole) != 0) LE_ERROR("Cannot lock '%s': %m.", path);
    else return fd;
    if (fd >= 0) close(fd);
    return -1;
}

void le_tty_Close(int fd) {
    LE_CRIT_IF(close(fd) != 0, "Cannot close descriptor %d: %m.", fd);
}

/// A driver may take only some of the settings, and still report success.
static le_result_t applySettings(int fd, const struct termios* wanted) {
    struct termios taken;
    if (tcsetattr(fd, TCSANOW, wanted) != 0) return errno == EINVAL ? LE_UNSUPPORTED : LE_FAULT;
    if (tcgetattr(fd, &taken) != 0) return LE_FAULT;
    bool isTaken = taken.c_iflag == wanted->c_iflag && taken.c_oflag == wanted->c_oflag &&
                   taken.c_cflag == wanted->c_cflag && taken.c_lflag == wanted->c_lflag;
    return isTaken ? LE_OK : LE_UNSUPPORTED;
}

le_result_t le_tty_SetBaudRate(int fd, tty_Speed_t rate) {
    struct termios settings;
    if ((size_t)rate >= NUM_ARRAY_MEMBERS(speeds)) return LE_NOT_FOUND;
    if (tcgetattr(fd, &settings) != 0 || cfsetspeed(&settings, speeds[rate]) != 0) return LE_FAULT;
    return applySettings(fd, &settings);
}

static bool findRate(speed_t speed, tty_Speed_t* rate) {
    for (*rate = 0; (size_t)*rate < NUM_ARRAY_MEMBERS(speeds); ++*rate) {
        if (speeds[*rate] == speed) return true;
    }
    return false;
}

le_result_t le_tty_GetBaudRate(int fd, tty_Speed_t* input, tty_Speed_t* output) {
    struct termios settings;
    if (!input || !output || tcgetattr(fd, &settings) != 0) return LE_FAULT;
    bool isKnown = findRate(cfgetispeed(&settings), input) && findRate(cfgetospeed(&settings), output);
    return isKnown ? LE_OK : LE_NOT_FOUND;
}

le_result_t le_tty_SetFraming(int fd, char parity, int dataBits, int stopBits) {
    static const tcflag_t sizes[] = {[5] = CS5, CS6, CS7, CS8};
    bool isOdd = parity == 'O' || parity == 'o';
    bool hasParity = isOdd || parity == 'E' || parity == 'e';
    if (!hasParity && parity != 'N' && parity != 'n') return LE_NOT_FOUND;
    if (dataBits < 5 || dataBits > 8 || stopBits < 1 || stopBits > 2) return LE_NOT_FOUND;
    struct termios settings;
    if (tcgetattr(fd, &settings) != 0) return LE_FAULT;
    settings.c_cflag &= ~(tcflag_t)(CSIZE | CSTOPB | PARENB | PARODD);
    settings.c_cflag |= sizes[dataBits] | (stopBits == 2 ? CSTOPB : 0);
    settings.c_cflag |= (hasParity ? PARENB : 0) | (isOdd ? PARODD : 0);
    settings.c_iflag = (settings.c_iflag & ~(tcflag_t)INPCK) | (hasParity ? INPCK : 0);
    return applySettings(fd, &settings);
}

le_result_t le_tty_SetFlowControl(int fd, tty_FlowControl_t control) {
    struct termios settings;
    if ((size_t)control > LE_TTY_FLOW_CONTROL_HARDWARE) return LE_NOT_FOUND;
    if (tcgetattr(fd, &settings) != 0) return LE_FAULT;
    settings.c_cflag &= ~(tcflag_t)CRTSCTS;
    settings.c_iflag &= ~(tcflag_t)(IXON | IXOFF);
    if (control == LE_TTY_FLOW_CONTROL_HARDWARE) settings.c_cflag |= CRTSCTS;
    if (control == LE_TTY_FLOW_CONTROL_XON_XOFF) settings.c_iflag |= IXON | IXOFF;
    return applySettings(fd, &settings);
}

le_result_t le_tty_SetCanonical(int fd) {
    struct termios settings;
    if (tcgetattr(fd, &settings) != 0) return LE_FAULT;
    settings.c_iflag = (settings.c_iflag & ~(tcflag_t)(IGNCR | INLCR)) | ICRNL;
    settings.c_oflag |= OPOST | ONLCR;
    settings.c_lflag |= ICANON | ECHO | ECHOE | ECHOK;
    return applySettings(fd, &settings);
}

le_result_t le_tty_SetRaw(int fd, int leastBytes, int tenthsOfSecond) {
    struct termios settings;
    if (tcgetattr(fd, &settings) != 0) return LE_FAULT;
    // Not cfmakeraw, which would undo the framing and the flow control.
    settings.c_iflag &= ~(tcflag_t)(BRKINT | ICRNL | IGNCR | INLCR | ISTRIP | PARMRK);
    settings.c_oflag &= ~(tcflag_t)OPOST;
    settings.c_lflag &= ~(tcflag_t)(ICANON | ECHO | ECHOE | ECHOK | ECHONL | IEXTEN | ISIG);
    settings.c_cc[VMIN] = (cc_t)leastBytes;
    settings.c_cc[VTIME] = (cc_t)tenthsOfSecond;
    return applySettings(fd, &settings);
}

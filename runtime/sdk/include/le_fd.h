// Portable names for descriptor calls. On Linux they are the system's.

#ifndef MK_LE_FD_H
#define MK_LE_FD_H

#define le_fd_Open open
#define le_fd_Close close
#define le_fd_Read read
#define le_fd_Write write
#define le_fd_Lseek lseek
#define le_fd_Dup dup
#define le_fd_Fcntl fcntl
#define le_fd_Fstat fstat
#define le_fd_Ioctl ioctl
#define le_fd_MkFifo mkfifo
/// Such pipes exist only on an RTOS.
#define le_fd_MkPipe(path, mode) (-1)

#endif

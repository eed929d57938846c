// What le_atomFile shares with le_flock.

#ifndef MK_LOCKED_H
#define MK_LOCKED_H

#include "../basics/system.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

typedef struct {
    const char* path;
    le_flock_AccessMode_t access;
    bool waits;
    bool creates;
    le_flock_CreateMode_t ifExists;
    mode_t permissions;
} Opening;

/// Gives a descriptor, or a result code.
int locked_Open(Opening opening, bool isExclusive);
/// Passes on the failure if `fd` is a result code.
FILE* locked_Stream(int fd, le_flock_AccessMode_t access, le_result_t* result);

/// Defines eight ways to open a file: existing or new, waiting or not, as a descriptor or a stream.
#define DEFINE_OPENERS(module, open)     \
    DEFINE_FOUR(module##_, open, true)   \
    DEFINE_FOUR(module##_Try, open, false)

#define DEFINE_FOUR(prefix, open, waits)                                                                   \
    int prefix##Open(const char* path, le_flock_AccessMode_t access) {                                     \
        return open((Opening){path, access, waits, false, LE_FLOCK_OPEN_IF_EXIST, 0});                     \
    }                                                                                                      \
    int prefix##Create(const char* path, le_flock_AccessMode_t access, le_flock_CreateMode_t ifExists,     \
                       mode_t permissions) {                                                               \
        return open((Opening){path, access, waits, true, ifExists, permissions});                          \
    }                                                                                                      \
    FILE* prefix##OpenStream(const char* path, le_flock_AccessMode_t access, le_result_t* result) {        \
        return locked_Stream(prefix##Open(path, access), access, result);                                  \
    }                                                                                                      \
    FILE* prefix##CreateStream(const char* path, le_flock_AccessMode_t access,                             \
                               le_flock_CreateMode_t ifExists, mode_t permissions, le_result_t* result) {  \
        return locked_Stream(prefix##Create(path, access, ifExists, permissions), access, result);         \
    }

#endif

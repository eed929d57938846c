#include "locked.h"

static const struct {
    int flags;
    const char* streamMode;
} accessModes[] = {
    [LE_FLOCK_READ] = {O_RDONLY, "r"},
    [LE_FLOCK_WRITE] = {O_WRONLY, "w"},
    [LE_FLOCK_APPEND] = {O_WRONLY | O_APPEND, "a"},
    [LE_FLOCK_READ_AND_WRITE] = {O_RDWR, "r+"},
    [LE_FLOCK_READ_AND_APPEND] = {O_RDWR | O_APPEND, "a+"},
};

static int openUnlocked(Opening opening) {
    LE_FATAL_IF((size_t)opening.access >= NUM_ARRAY_MEMBERS(accessModes), "There is no access mode %d.",
                opening.access);
    int flags = accessModes[opening.access].flags;
    if (opening.creates) flags |= opening.ifExists == LE_FLOCK_FAIL_IF_EXIST ? O_CREAT | O_EXCL : O_CREAT;
    int fd = TEMP_FAILURE_RETRY(open(opening.path, flags, opening.permissions));
    if (fd >= 0) return fd;
    if (errno == EEXIST) return LE_DUPLICATE;
    if (errno == ENOENT && !opening.creates) return LE_NOT_FOUND;
    LE_WARN("Cannot open '%s': %m.", opening.path);
    return LE_FAULT;
}

static bool isStillAt(int fd, const char* path) {
    struct stat opened;
    struct stat named;
    if (fstat(fd, &opened) != 0 || stat(path, &named) != 0) return false;
    return opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

int locked_Open(Opening opening, bool isExclusive) {
    int operation = (isExclusive ? LOCK_EX : LOCK_SH) | (opening.waits ? 0 : LOCK_NB);
    for (;;) {
        int fd = openUnlocked(opening);
        if (fd < 0) return fd;
        if (TEMP_FAILURE_RETRY(flock(fd, operation)) != 0) {
            le_result_t failure = errno == EWOULDBLOCK ? LE_WOULD_BLOCK : LE_FAULT;
            close(fd);
            return failure;
        }
        if (isStillAt(fd, opening.path)) return fd;
        // The lock's last holder has replaced or deleted the file.
        close(fd);
    }
}

FILE* locked_Stream(int fd, le_flock_AccessMode_t access, le_result_t* result) {
    if (result) *result = fd < 0 ? fd : LE_OK;
    if (fd < 0) return NULL;
    FILE* stream = fdopen(fd, accessModes[access].streamMode);
    LE_FATAL_IF(!stream, "Out of memory.");
    return stream;
}

static int openInPlace(Opening opening) {
    int fd = locked_Open(opening, opening.access != LE_FLOCK_READ);
    // Only under the lock, so that whoever held it has lost nothing.
    if (fd < 0 || opening.ifExists != LE_FLOCK_REPLACE_IF_EXIST) return fd;
    if ((opening.access == LE_FLOCK_READ ? truncate(opening.path, 0) : ftruncate(fd, 0)) == 0) return fd;
    LE_WARN("Cannot empty '%s': %m.", opening.path);
    close(fd);
    return LE_FAULT;
}

DEFINE_OPENERS(le_flock, openInPlace)

void le_flock_Close(int fd) {
    LE_CRIT_IF(close(fd) != 0, "Cannot close descriptor %d: %m.", fd);
}

void le_flock_CloseStream(FILE* stream) {
    LE_CRIT_IF(fclose(stream) != 0, "Cannot close a stream: %m.");
}

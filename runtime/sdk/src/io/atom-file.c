// A writer works on a draft beside the file, and renames it to commit. The draft's lock keeps out other
// writers, even of a file that does not exist yet; the file's own lock keeps out readers.

#include "../basics/heap.h"
#include "../basics/lock.h"
#include "../containers/list.h"
#include "locked.h"
#include "path.h"

#define DRAFT_SUFFIX ".draft~"

typedef struct {
    le_dls_Link_t link;
    /// What the app holds: the draft, or for a reader the file itself.
    int fd;
    /// The locked file that the draft will replace; negative if there is none.
    int oldFd;
    char* path;
    /// NULL for a reader.
    char* draftPath;
} Access;

static le_dls_List_t accesses;

static bool isSymbolicLink(const char* path) {
    struct stat status;
    return lstat(path, &status) == 0 && S_ISLNK(status.st_mode);
}

static int createDraft(Opening opening, const char* draftPath) {
    mode_t permissions = opening.creates ? opening.permissions : S_IRUSR | S_IWUSR;
    Opening fresh = {draftPath, opening.access, opening.waits, true, LE_FLOCK_FAIL_IF_EXIST, permissions};
    Opening other = {.path = draftPath, .access = LE_FLOCK_READ, .waits = opening.waits};
    for (;;) {
        int fd = locked_Open(fresh, true);
        if (fd != LE_DUPLICATE) return fd;
        fd = locked_Open(other, true);
        if (fd == LE_NOT_FOUND && !isSymbolicLink(draftPath)) continue;
        if (fd < 0) return fd == LE_NOT_FOUND ? LE_FAULT : fd;
        // Nobody held its lock, so its writer has died.
        int status = unlink(draftPath);
        close(fd);
        if (status != 0) return LE_FAULT;
    }
}

static bool copyContent(int from, int to) {
    char buffer[4096];
    ssize_t size;
    while ((size = TEMP_FAILURE_RETRY(read(from, buffer, sizeof buffer))) > 0) {
        if (TEMP_FAILURE_RETRY(write(to, buffer, (size_t)size)) != size) return false;
    }
    return size == 0 && lseek(to, 0, SEEK_SET) == 0;
}

/// Locks the file if there is one, and starts the draft from it.
static le_result_t takeOver(Access* access, Opening opening) {
    Opening old = {.path = opening.path, .access = LE_FLOCK_READ_AND_WRITE, .waits = opening.waits};
    access->oldFd = locked_Open(old, true);
    if (access->oldFd < 0) return access->oldFd == LE_NOT_FOUND && opening.creates ? LE_OK : access->oldFd;
    if (opening.ifExists == LE_FLOCK_FAIL_IF_EXIST) return LE_DUPLICATE;
    struct stat status;
    bool isReady = fstat(access->oldFd, &status) == 0 && fchmod(access->fd, status.st_mode & ALLPERMS) == 0 &&
                   (opening.ifExists == LE_FLOCK_REPLACE_IF_EXIST || copyContent(access->oldFd, access->fd));
    LE_ERROR_IF(!isReady, "Cannot copy '%s': %m.", opening.path);
    return isReady ? LE_OK : LE_FAULT;
}

/// Whether the rename is on the disk.
static bool syncFolderOf(const char* path) {
    char* folder = path_FolderOf(path);
    int fd = open(folder, O_RDONLY | O_CLOEXEC);
    free(folder);
    bool isSynced = fd >= 0 && fsync(fd) == 0;
    if (fd >= 0) close(fd);
    return isSynced;
}

/// Commits or discards the draft. The caller closes the app's descriptor afterwards, as that holds the lock.
static le_result_t finish(Access* access, bool commits) {
    le_result_t result = LE_OK;
    if (access->draftPath) {
        bool isRenamed = commits && fsync(access->fd) == 0 && rename(access->draftPath, access->path) == 0;
        if (commits && !(isRenamed && syncFolderOf(access->path))) {
            LE_ERROR("Cannot commit '%s': %m.", access->path);
            result = LE_FAULT;
        }
        if (!isRenamed && access->fd >= 0) unlink(access->draftPath);
    }
    if (access->oldFd >= 0) close(access->oldFd);
    free(access->path);
    free(access->draftPath);
    free(access);
    return result;
}

/// The app may change its working directory before it commits.
static char* absolutePath(const char* path) {
    char* folder = *path == '/' ? NULL : getcwd(NULL, 0);
    char* absolute = folder ? heap_Format("%s/%s", folder, path) : COPY(path);
    free(folder);
    return absolute;
}

static int beginDraft(Access* access, Opening opening) {
    access->draftPath = heap_Format("%s" DRAFT_SUFFIX, access->path);
    access->fd = createDraft(opening, access->draftPath);
    if (access->fd < 0) return access->fd;
    le_result_t result = takeOver(access, opening);
    return result == LE_OK ? access->fd : result;
}

static bool isMissing(const char* path) {
    struct stat status;
    return stat(path, &status) != 0 && errno == ENOENT;
}

/// A file that a writer is still creating is not missing, but locked.
static le_result_t awaitExistence(const char* path, bool waits) {
    if (!isMissing(path)) return LE_OK;
    char* draftPath = heap_Format("%s" DRAFT_SUFFIX, path);
    int fd = locked_Open((Opening){.path = draftPath, .waits = waits}, false);
    free(draftPath);
    if (fd >= 0) close(fd);
    if (fd == LE_WOULD_BLOCK) return LE_WOULD_BLOCK;
    return isMissing(path) ? LE_NOT_FOUND : LE_OK;
}

static int openAtomically(Opening opening) {
    le_result_t existence = opening.creates ? LE_OK : awaitExistence(opening.path, opening.waits);
    if (existence != LE_OK) return existence;
    Access* access = NEW(Access);
    *access = (Access){.fd = LE_NOT_FOUND, .oldFd = LE_NOT_FOUND, .path = absolutePath(opening.path)};
    bool onlyReads = opening.access == LE_FLOCK_READ && opening.ifExists == LE_FLOCK_OPEN_IF_EXIST;
    if (onlyReads) access->fd = locked_Open((Opening){.path = opening.path, .waits = opening.waits}, false);
    bool needsDraft = !onlyReads || (access->fd == LE_NOT_FOUND && opening.creates);
    int result = needsDraft ? beginDraft(access, opening) : access->fd;
    if (result < 0) {
        int fd = access->fd;
        finish(access, false);
        if (fd >= 0) close(fd);
        return result;
    }
    lock_Take();
    le_dls_Queue(&accesses, &access->link);
    lock_Drop();
    return result;
}

DEFINE_OPENERS(le_atomFile, openAtomically)

static Access* takeAccess(int fd) {
    lock_Take();
    Access* access = FIRST(&accesses, Access);
    while (access && access->fd != fd) access = NEXT(&accesses, access, Access);
    if (access) le_dls_Remove(&accesses, &access->link);
    lock_Drop();
    LE_FATAL_IF(!access, "Descriptor %d was not opened by le_atomFile.", fd);
    return access;
}

le_result_t le_atomFile_Close(int fd) {
    le_result_t result = finish(takeAccess(fd), true);
    close(fd);
    return result;
}

void le_atomFile_Cancel(int fd) {
    finish(takeAccess(fd), false);
    close(fd);
}

le_result_t le_atomFile_CloseStream(FILE* stream) {
    bool isWhole = fflush(stream) == 0 && !ferror(stream);
    le_result_t result = finish(takeAccess(fileno(stream)), isWhole);
    fclose(stream);
    return isWhole ? result : LE_FAULT;
}

void le_atomFile_CancelStream(FILE* stream) {
    finish(takeAccess(fileno(stream)), false);
    fclose(stream);
}

static le_result_t deleteAtomically(const char* path, bool waits) {
    le_result_t existence = awaitExistence(path, waits);
    if (existence != LE_OK) return existence;
    int fd = locked_Open((Opening){.path = path, .waits = waits}, true);
    if (fd < 0) return fd;
    bool isDeleted = unlink(path) == 0 && syncFolderOf(path);
    LE_ERROR_IF(!isDeleted, "Cannot delete '%s': %m.", path);
    close(fd);
    return isDeleted ? LE_OK : LE_FAULT;
}

le_result_t le_atomFile_Delete(const char* path) {
    return deleteAtomically(path, true);
}

le_result_t le_atomFile_TryDelete(const char* path) {
    return deleteAtomically(path, false);
}

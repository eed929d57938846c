#include "../basics/heap.h"
#include "../containers/handles.h"
#include "path.h"

#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>

#define STORAGE_FOLDER "data/le_fs"

static Handles storedFiles = {.kind = "file"};
static char startFolder[PATH_MAX];

/// Before the app can change its working directory.
__attribute__((constructor)) static void noteStartFolder(void) {
    if (!getcwd(startFolder, sizeof startFolder)) strcpy(startFolder, ".");
}

static le_result_t placeOf(const char* path, char place[PATH_MAX]) {
    if (!path || *path != '/') return LE_BAD_PARAMETER;
    int length = snprintf(place, PATH_MAX, "%s/" STORAGE_FOLDER "%s", startFolder, path);
    return length < PATH_MAX ? LE_OK : LE_OVERFLOW;
}

static le_result_t resultOfErrno(void) {
    if (errno == ENOENT) return LE_NOT_FOUND;
    return errno == EACCES || errno == EPERM || errno == EROFS ? LE_NOT_PERMITTED : LE_FAULT;
}

static int flagsFor(le_fs_AccessMode_t access) {
    int flags = access & LE_FS_RDWR ? O_RDWR : access & LE_FS_WRONLY ? O_WRONLY : O_RDONLY;
    if (access & LE_FS_CREAT) flags |= O_CREAT;
    if (access & LE_FS_TRUNC) flags |= O_TRUNC;
    if (access & LE_FS_APPEND) flags |= O_APPEND;
    if (access & LE_FS_SYNC) flags |= O_SYNC;
    return flags | O_CLOEXEC;
}

le_result_t le_fs_Open(const char* path, le_fs_AccessMode_t access, le_fs_FileRef_t* file) {
    if (!file || access <= 0 || access > LE_FS_ACCESS_MODE_MAX) return LE_BAD_PARAMETER;
    *file = NULL;
    char place[PATH_MAX];
    le_result_t result = placeOf(path, place);
    if (result != LE_OK) return result;
    if (access & LE_FS_CREAT) {
        char* folder = path_FolderOf(place);
        le_dir_MakePath(folder, S_IRWXU);
        free(folder);
    }
    int fd = TEMP_FAILURE_RETRY(open(place, flagsFor(access), S_IRUSR | S_IWUSR));
    if (fd < 0) return resultOfErrno();
    int* kept = NEW(int);
    *kept = fd;
    *file = handle_Create(&storedFiles, kept);
    return LE_OK;
}

le_result_t le_fs_Close(le_fs_FileRef_t file) {
    int* fd = handle_Find(&storedFiles, file);
    if (!fd) return LE_BAD_PARAMETER;
    handle_Delete(&storedFiles, file);
    int status = close(*fd);
    free(fd);
    return status == 0 ? LE_OK : LE_FAULT;
}

le_result_t le_fs_Read(le_fs_FileRef_t file, uint8_t* data, size_t* size) {
    int* fd = handle_Find(&storedFiles, file);
    if (!fd || !data || !size) return LE_BAD_PARAMETER;
    ssize_t count = TEMP_FAILURE_RETRY(read(*fd, data, *size));
    if (count < 0) return LE_FAULT;
    *size = (size_t)count;
    return LE_OK;
}

le_result_t le_fs_Write(le_fs_FileRef_t file, const uint8_t* data, size_t size) {
    int* fd = handle_Find(&storedFiles, file);
    if (!fd || !data) return LE_BAD_PARAMETER;
    ssize_t count = TEMP_FAILURE_RETRY(write(*fd, data, size));
    if (count < 0) return LE_FAULT;
    return (size_t)count == size ? LE_OK : LE_UNDERFLOW;
}

le_result_t le_fs_Seek(le_fs_FileRef_t file, int32_t offset, le_fs_Position_t from, int32_t* reached) {
    static const int origins[] = {SEEK_SET, SEEK_CUR, SEEK_END};
    int* fd = handle_Find(&storedFiles, file);
    if (!fd || !reached || (size_t)from >= NUM_ARRAY_MEMBERS(origins)) return LE_BAD_PARAMETER;
    off_t position = lseek(*fd, offset, origins[from]);
    if (position < 0 || position > INT32_MAX) return LE_FAULT;
    *reached = (int32_t)position;
    return LE_OK;
}

le_result_t le_fs_GetSize(const char* path, size_t* size) {
    char place[PATH_MAX];
    le_result_t result = size ? placeOf(path, place) : LE_BAD_PARAMETER;
    if (result != LE_OK) return result;
    struct stat status;
    if (stat(place, &status) != 0) return LE_FAULT;
    *size = (size_t)status.st_size;
    return LE_OK;
}

le_result_t le_fs_SetSize(const char* path, size_t size) {
    char place[PATH_MAX];
    le_result_t result = placeOf(path, place);
    if (result != LE_OK) return result;
    return truncate(place, (off_t)size) == 0 ? LE_OK : LE_FAULT;
}

le_result_t le_fs_Delete(const char* path) {
    char place[PATH_MAX];
    le_result_t result = placeOf(path, place);
    if (result != LE_OK) return result;
    return unlink(place) == 0 ? LE_OK : resultOfErrno();
}

le_result_t le_fs_Move(const char* from, const char* to) {
    char source[PATH_MAX];
    char destination[PATH_MAX];
    le_result_t result = placeOf(from, source);
    if (result == LE_OK) result = placeOf(to, destination);
    if (result != LE_OK) return result;
    if (strcmp(from, to) == 0) return LE_BAD_PARAMETER;
    return rename(source, destination) == 0 ? LE_OK : LE_FAULT;
}

le_result_t le_fs_RemoveDirRecursive(const char* path) {
    char place[PATH_MAX];
    le_result_t result = placeOf(path, place);
    return result == LE_OK ? le_dir_RemoveRecursive(place) : result;
}

bool le_fs_Exists(const char* path) {
    char place[PATH_MAX];
    struct stat status;
    return placeOf(path, place) == LE_OK && stat(place, &status) == 0 && S_ISREG(status.st_mode);
}

le_result_t le_fs_GetExecutablePath(char* folder, size_t folderSize, char* name, size_t nameSize) {
    if (!folder || !name) return LE_BAD_PARAMETER;
    char path[PATH_MAX] = "";
    if (readlink("/proc/self/exe", path, sizeof path - 1) <= 0) return LE_IO_ERROR;
    char* slash = strrchr(path, '/');
    *slash = '\0';
    le_result_t result = le_utf8_Copy(folder, path, folderSize, NULL);
    return result == LE_OK ? le_utf8_Copy(name, slash + 1, nameSize, NULL) : result;
}

#include "../basics/heap.h"

#include <ftw.h>
#include <sys/stat.h>

#define MAX_OPEN_FOLDERS 16

le_result_t le_dir_Make(const char* path, mode_t mode) {
    if (mkdir(path, mode) == 0) return LE_OK;
    if (errno == EEXIST) return LE_DUPLICATE;
    LE_ERROR("Cannot make directory '%s': %m.", path);
    return LE_FAULT;
}

le_result_t le_dir_MakePath(const char* path, mode_t mode) {
    char* part = COPY(path);
    bool hasFailed = false;
    for (char* end = part; *end && !hasFailed;) {
        end = strchrnul(end + 1, '/');
        char following = *end;
        *end = '\0';
        hasFailed = !le_dir_IsDir(part) && le_dir_Make(part, mode) == LE_FAULT;
        *end = following;
    }
    free(part);
    return !hasFailed && le_dir_IsDir(path) ? LE_OK : LE_FAULT;
}

static int removeEntry(const char* path, const struct stat* status, int kind, struct FTW* place) {
    LE_UNUSED(status);
    LE_UNUSED(kind);
    LE_UNUSED(place);
    return remove(path);
}

le_result_t le_dir_RemoveRecursive(const char* path) {
    if (nftw(path, removeEntry, MAX_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS) == 0 || errno == ENOENT) return LE_OK;
    LE_ERROR("Cannot remove '%s': %m.", path);
    return LE_FAULT;
}

bool le_dir_IsDir(const char* path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

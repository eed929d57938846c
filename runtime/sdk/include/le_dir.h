// Directories. A failure is logged and gives LE_FAULT.

#ifndef MK_LE_DIR_H
#define MK_LE_DIR_H

/// LE_DUPLICATE if it exists.
le_result_t le_dir_Make(const char* path, mode_t mode);
/// Makes the parents too, and accepts what exists.
le_result_t le_dir_MakePath(const char* path, mode_t mode);
/// Follows no symbolic link, and accepts a path that does not exist.
le_result_t le_dir_RemoveRecursive(const char* path);
bool le_dir_IsDir(const char* path);

#endif

// An app's own storage: `data/le_fs` in the folder where the process started.

#ifndef MK_LE_FS_H
#define MK_LE_FS_H

typedef int le_fs_AccessMode_t;
#define LE_FS_RDONLY 0x1
#define LE_FS_WRONLY 0x2
#define LE_FS_RDWR 0x4
#define LE_FS_CREAT 0x8
#define LE_FS_TRUNC 0x10
#define LE_FS_APPEND 0x20
#define LE_FS_SYNC 0x40
#define LE_FS_ACCESS_MODE_MAX 127

#define LE_FS_PATH_MAX_LEN PATH_MAX

typedef enum { LE_FS_SEEK_SET, LE_FS_SEEK_CUR, LE_FS_SEEK_END } le_fs_Position_t;
typedef struct le_fs_File* le_fs_FileRef_t;

// A path starts with '/'. Any other, like a stale reference or a NULL, gives LE_BAD_PARAMETER.

/// LE_FS_CREAT makes the folders too. Fails with LE_NOT_FOUND, LE_NOT_PERMITTED or LE_FAULT.
le_result_t le_fs_Open(const char* path, le_fs_AccessMode_t access, le_fs_FileRef_t* file);
le_result_t le_fs_Close(le_fs_FileRef_t file);
/// `size` is the room on the way in, and what was read on the way out.
le_result_t le_fs_Read(le_fs_FileRef_t file, uint8_t* data, size_t* size);
/// LE_UNDERFLOW if only some was written.
le_result_t le_fs_Write(le_fs_FileRef_t file, const uint8_t* data, size_t size);
le_result_t le_fs_Seek(le_fs_FileRef_t file, int32_t offset, le_fs_Position_t from, int32_t* reached);

le_result_t le_fs_GetSize(const char* path, size_t* size);
le_result_t le_fs_SetSize(const char* path, size_t size);
le_result_t le_fs_Delete(const char* path);
le_result_t le_fs_Move(const char* from, const char* to);
le_result_t le_fs_RemoveDirRecursive(const char* path);
/// True only of a regular file.
bool le_fs_Exists(const char* path);

/// The running program's folder on this machine, and its name.
le_result_t le_fs_GetExecutablePath(char* folder, size_t folderSize, char* name, size_t nameSize);

#endif

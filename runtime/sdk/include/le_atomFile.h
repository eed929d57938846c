// Files that change whole or not at all. Opening one locks it, with the arguments and results of le_flock.

#ifndef MK_LE_ATOMFILE_H
#define MK_LE_ATOMFILE_H

#include "le_fileLock.h"

int le_atomFile_Open(const char* path, le_flock_AccessMode_t access);
int le_atomFile_TryOpen(const char* path, le_flock_AccessMode_t access);
int le_atomFile_Create(const char* path, le_flock_AccessMode_t access, le_flock_CreateMode_t ifExists,
                       mode_t permissions);
int le_atomFile_TryCreate(const char* path, le_flock_AccessMode_t access, le_flock_CreateMode_t ifExists,
                          mode_t permissions);

FILE* le_atomFile_OpenStream(const char* path, le_flock_AccessMode_t access, le_result_t* result);
FILE* le_atomFile_TryOpenStream(const char* path, le_flock_AccessMode_t access, le_result_t* result);
FILE* le_atomFile_CreateStream(const char* path, le_flock_AccessMode_t access, le_flock_CreateMode_t ifExists,
                               mode_t permissions, le_result_t* result);
FILE* le_atomFile_TryCreateStream(const char* path, le_flock_AccessMode_t access,
                                  le_flock_CreateMode_t ifExists, mode_t permissions, le_result_t* result);

// These commit what was written. The file is closed even if they give LE_FAULT.
le_result_t le_atomFile_Close(int fd);
le_result_t le_atomFile_CloseStream(FILE* stream);

// These close the file, and leave it as it was.
void le_atomFile_Cancel(int fd);
void le_atomFile_CancelStream(FILE* stream);

le_result_t le_atomFile_Delete(const char* path);
le_result_t le_atomFile_TryDelete(const char* path);

#endif

// Files that are opened under an advisory lock: a shared one for LE_FLOCK_READ, else an exclusive one.

#ifndef MK_LE_FILELOCK_H
#define MK_LE_FILELOCK_H

typedef enum {
    LE_FLOCK_READ,
    LE_FLOCK_WRITE,
    LE_FLOCK_APPEND,
    LE_FLOCK_READ_AND_WRITE,
    LE_FLOCK_READ_AND_APPEND
} le_flock_AccessMode_t;

typedef enum {
    LE_FLOCK_OPEN_IF_EXIST,
    LE_FLOCK_REPLACE_IF_EXIST,
    LE_FLOCK_FAIL_IF_EXIST
} le_flock_CreateMode_t;

// These give a descriptor, or LE_NOT_FOUND (Open), LE_DUPLICATE (Create), LE_WOULD_BLOCK (Try) or LE_FAULT.
int le_flock_Open(const char* path, le_flock_AccessMode_t access);
int le_flock_TryOpen(const char* path, le_flock_AccessMode_t access);
int le_flock_Create(const char* path, le_flock_AccessMode_t access, le_flock_CreateMode_t ifExists,
                    mode_t permissions);
int le_flock_TryCreate(const char* path, le_flock_AccessMode_t access, le_flock_CreateMode_t ifExists,
                       mode_t permissions);
void le_flock_Close(int fd);

// These give NULL on failure. `result`, unless NULL, gets LE_OK or the reason.
FILE* le_flock_OpenStream(const char* path, le_flock_AccessMode_t access, le_result_t* result);
FILE* le_flock_TryOpenStream(const char* path, le_flock_AccessMode_t access, le_result_t* result);
FILE* le_flock_CreateStream(const char* path, le_flock_AccessMode_t access, le_flock_CreateMode_t ifExists,
                            mode_t permissions, le_result_t* result);
FILE* le_flock_TryCreateStream(const char* path, le_flock_AccessMode_t access, le_flock_CreateMode_t ifExists,
                               mode_t permissions, le_result_t* result);
void le_flock_CloseStream(FILE* stream);

#endif

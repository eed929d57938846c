// Mutexes. Misuse is fatal: locking a non-recursive one twice, or unlocking another thread's.

#ifndef MK_LE_MUTEX_H
#define MK_LE_MUTEX_H

typedef struct le_mutex* le_mutex_Ref_t;

le_mutex_Ref_t le_mutex_CreateRecursive(const char* name);
le_mutex_Ref_t le_mutex_CreateNonRecursive(const char* name);
void le_mutex_Delete(le_mutex_Ref_t mutex);
void le_mutex_Lock(le_mutex_Ref_t mutex);
/// LE_WOULD_BLOCK if it is taken.
le_result_t le_mutex_TryLock(le_mutex_Ref_t mutex);
void le_mutex_Unlock(le_mutex_Ref_t mutex);

/// Declares a file's mutex, with Lock() and Unlock() for it.
#define LE_MUTEX_DECLARE_REF(mutex)   \
    static le_mutex_Ref_t mutex;      \
    static inline void Unlock(void) { \
        le_mutex_Unlock(mutex);       \
    }                                 \
    static inline void Lock(void) {   \
        le_mutex_Lock(mutex);         \
    }

#endif

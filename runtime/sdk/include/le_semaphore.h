// Counting semaphores, for the threads of one process.

#ifndef MK_LE_SEMAPHORE_H
#define MK_LE_SEMAPHORE_H

typedef struct le_sem_t* le_sem_Ref_t;

le_sem_Ref_t le_sem_Create(const char* name, int32_t count);
/// NULL if there is none of that name.
le_sem_Ref_t le_sem_FindSemaphore(const char* name);
void le_sem_Delete(le_sem_Ref_t semaphore);

void le_sem_Post(le_sem_Ref_t semaphore);
void le_sem_Wait(le_sem_Ref_t semaphore);
/// LE_WOULD_BLOCK if the count is 0.
le_result_t le_sem_TryWait(le_sem_Ref_t semaphore);
/// LE_TIMEOUT if the count stays 0 that long.
le_result_t le_sem_WaitWithTimeOut(le_sem_Ref_t semaphore, le_clk_Time_t limit);
int le_sem_GetValue(le_sem_Ref_t semaphore);

#endif

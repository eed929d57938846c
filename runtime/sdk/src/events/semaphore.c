#include "../basics/heap.h"
#include "../basics/lock.h"
#include "../containers/list.h"

#include <semaphore.h>

typedef struct le_sem_t {
    le_dls_Link_t link;
    char* name;
    sem_t count;
} Semaphore;

static le_dls_List_t semaphores;

Semaphore* le_sem_Create(const char* name, int32_t count) {
    Semaphore* semaphore = NEW(Semaphore);
    semaphore->name = COPY(name);
    LE_FATAL_IF(sem_init(&semaphore->count, 0, (unsigned)count) != 0, "Cannot create semaphore '%s': %m.",
                name);
    lock_Take();
    le_dls_Queue(&semaphores, &semaphore->link);
    lock_Drop();
    return semaphore;
}

Semaphore* le_sem_FindSemaphore(const char* name) {
    lock_Take();
    Semaphore* found = FIRST(&semaphores, Semaphore);
    while (found && strcmp(found->name, name) != 0) found = NEXT(&semaphores, found, Semaphore);
    lock_Drop();
    return found;
}

void le_sem_Delete(Semaphore* semaphore) {
    lock_Take();
    le_dls_Remove(&semaphores, &semaphore->link);
    lock_Drop();
    sem_destroy(&semaphore->count);
    free(semaphore->name);
    free(semaphore);
}

void le_sem_Post(Semaphore* semaphore) {
    LE_FATAL_IF(sem_post(&semaphore->count) != 0, "Cannot post semaphore '%s': %m.", semaphore->name);
}

void le_sem_Wait(Semaphore* semaphore) {
    LE_FATAL_IF(TEMP_FAILURE_RETRY(sem_wait(&semaphore->count)) != 0, "Cannot wait for semaphore '%s': %m.",
                semaphore->name);
}

le_result_t le_sem_TryWait(Semaphore* semaphore) {
    return TEMP_FAILURE_RETRY(sem_trywait(&semaphore->count)) == 0 ? LE_OK : LE_WOULD_BLOCK;
}

le_result_t le_sem_WaitWithTimeOut(Semaphore* semaphore, le_clk_Time_t limit) {
    le_clk_Time_t end = le_clk_Add(le_clk_GetAbsoluteTime(), limit);
    struct timespec deadline = {.tv_sec = end.sec, .tv_nsec = end.usec * 1000};
    return TEMP_FAILURE_RETRY(sem_timedwait(&semaphore->count, &deadline)) == 0 ? LE_OK : LE_TIMEOUT;
}

int le_sem_GetValue(Semaphore* semaphore) {
    int value = 0;
    sem_getvalue(&semaphore->count, &value);
    return value;
}

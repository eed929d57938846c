// Threads. Each has an event loop of its own.

#ifndef MK_LE_THREAD_H
#define MK_LE_THREAD_H

typedef struct le_thread* le_thread_Ref_t;
typedef struct le_thread_Destructor* le_thread_DestructorRef_t;
typedef void* (*le_thread_MainFunc_t)(void* context);
typedef void (*le_thread_Destructor_t)(void* context);

#define _LE_RT(level) LE_THREAD_PRIORITY_RT_##level
typedef enum {
    LE_THREAD_PRIORITY_IDLE,
    LE_THREAD_PRIORITY_LOW,
    LE_THREAD_PRIORITY_MEDIUM,
    LE_THREAD_PRIORITY_HIGH,
    // LE_THREAD_PRIORITY_RT_1 to LE_THREAD_PRIORITY_RT_32:
    _LE_RT(1), _LE_RT(2), _LE_RT(3), _LE_RT(4), _LE_RT(5), _LE_RT(6), _LE_RT(7), _LE_RT(8),
    _LE_RT(9), _LE_RT(10), _LE_RT(11), _LE_RT(12), _LE_RT(13), _LE_RT(14), _LE_RT(15), _LE_RT(16),
    _LE_RT(17), _LE_RT(18), _LE_RT(19), _LE_RT(20), _LE_RT(21), _LE_RT(22), _LE_RT(23), _LE_RT(24),
    _LE_RT(25), _LE_RT(26), _LE_RT(27), _LE_RT(28), _LE_RT(29), _LE_RT(30), _LE_RT(31), _LE_RT(32),
} le_thread_Priority_t;
#undef _LE_RT

#define LE_THREAD_PRIORITY_RT_HIGHEST LE_THREAD_PRIORITY_RT_32
#define LE_THREAD_PRIORITY_RT_LOWEST LE_THREAD_PRIORITY_RT_1

/// The thread waits for le_thread_Start, so that it can be set up first.
le_thread_Ref_t le_thread_Create(const char* name, le_thread_MainFunc_t run, void* context);
/// A priority that the process may not have is logged and ignored when the thread starts.
le_result_t le_thread_SetPriority(le_thread_Ref_t thread, le_thread_Priority_t priority);
/// LE_OVERFLOW if the size is too small.
le_result_t le_thread_SetStackSize(le_thread_Ref_t thread, size_t size);
le_result_t le_thread_SetStack(le_thread_Ref_t thread, void* stack, size_t size);
void le_thread_SetJoinable(le_thread_Ref_t thread);
void le_thread_Start(le_thread_Ref_t thread);

/// LE_NOT_FOUND if there is no such thread, LE_FAULT if it is not joinable, or LE_DEADLOCK.
le_result_t le_thread_Join(le_thread_Ref_t thread, void** result);
le_result_t le_thread_Cancel(le_thread_Ref_t thread);
void le_thread_Exit(void* result);
/// 0, or -1 if a signal cut it short.
int le_thread_Sleep(unsigned int seconds);

le_thread_Ref_t le_thread_GetCurrent(void);
const char* le_thread_GetMyName(void);
void le_thread_GetName(le_thread_Ref_t thread, char* name, size_t size);

// A thread runs its destructors as it ends, the newest first. A child's are added before it starts.
le_thread_DestructorRef_t le_thread_AddDestructor(le_thread_Destructor_t run, void* context);
void le_thread_AddChildDestructor(le_thread_Ref_t child, le_thread_Destructor_t run, void* context);
void le_thread_RemoveDestructor(le_thread_DestructorRef_t destructor);

// A thread that pthread_create made calls these first and last, to use timers, events and messages.
void le_thread_InitLegatoThreadData(const char* name);
void le_thread_CleanupLegatoThreadData(void);

#define LE_THREAD_STACK_ALIGNMENT EXEC_PAGESIZE
#define LE_THREAD_STACK_EXTRA_SIZE 0
#ifdef __aarch64__
#define LE_THREAD_STACK_MIN_SIZE 131072
#else
#define LE_THREAD_STACK_MIN_SIZE 16384
#endif

#define LE_THREAD_DEFINE_STATIC_STACK(stack, size)                     \
    static uint8_t __attribute__((aligned(LE_THREAD_STACK_ALIGNMENT))) \
    _thread_stack_##stack[(size) > LE_THREAD_STACK_MIN_SIZE ? (size) : LE_THREAD_STACK_MIN_SIZE]
#define LE_THREAD_SET_STATIC_STACK(thread, stack) \
    le_thread_SetStack((thread), _thread_stack_##stack, sizeof _thread_stack_##stack)

#endif

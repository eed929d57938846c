// Event loops: component start-up, queued functions, and publishing to handlers.

#ifndef MK_LE_EVENTLOOP_H
#define MK_LE_EVENTLOOP_H

#ifdef __cplusplus
#define LE_CI_LINKAGE extern "C"
#else
#define LE_CI_LINKAGE
#endif

// Start-up code queues a component's COMPONENT_INIT_ONCE and COMPONENT_INIT by these names.
#define COMPONENT_INIT_NAME CAT(_, CAT(LE_COMPONENT_NAME, _COMPONENT_INIT))
#define COMPONENT_INIT_ONCE_NAME CAT(_, CAT(LE_COMPONENT_NAME, _COMPONENT_INIT_ONCE))
#define COMPONENT_INIT_PROTOTYPE(function)                                         \
    LE_CI_LINKAGE LE_SHARED void function(void* _le_first __attribute__((unused)), \
                                          void* _le_second __attribute__((unused)))
#define COMPONENT_INIT_ONCE COMPONENT_INIT_PROTOTYPE(COMPONENT_INIT_ONCE_NAME)
#define COMPONENT_INIT COMPONENT_INIT_PROTOTYPE(COMPONENT_INIT_NAME)
#define LE_EVENT_INIT_HANDLER COMPONENT_INIT

typedef void (*le_event_DeferredFunc_t)(void* first, void* second);

// A thread's loop calls queued functions in order.
void le_event_QueueFunction(le_event_DeferredFunc_t function, void* first, void* second);
void le_event_QueueFunctionToThread(le_thread_Ref_t thread, le_event_DeferredFunc_t function, void* first,
                                    void* second);
/// LE_DUPLICATE if the same call is already waiting.
le_result_t le_event_QueueFunctionToThreadUnique(le_thread_Ref_t thread, le_event_DeferredFunc_t function,
                                                 void* first, void* second);

void le_event_RunLoop(void) __attribute__((noreturn));
// For a loop of your own: when the descriptor is readable, call le_event_ServiceLoop until LE_WOULD_BLOCK.
int le_event_GetFd(void);
le_result_t le_event_ServiceLoop(void);

typedef struct le_event_Id* le_event_Id_t;
typedef struct le_event_Handler* le_event_HandlerRef_t;
typedef void (*le_event_HandlerFunc_t)(void* report);
typedef void (*le_event_LayeredHandlerFunc_t)(void* report, void* inner);

/// Each handler gets its own copy of a report.
le_event_Id_t le_event_CreateId(const char* name, size_t reportSize);
void le_event_Report(le_event_Id_t event, void* report, size_t size);

/// Reports are pool objects. The reporter gives up its reference, and each handler releases one.
le_event_Id_t le_event_CreateIdWithRefCounting(const char* name);
void le_event_ReportWithRefCounting(le_event_Id_t event, void* object);

// A handler runs in the thread that added it, and never after that thread has removed it.
le_event_HandlerRef_t le_event_AddHandler(const char* name, le_event_Id_t event, le_event_HandlerFunc_t run);
le_event_HandlerRef_t le_event_AddLayeredHandler(const char* name, le_event_Id_t event,
                                                 le_event_LayeredHandlerFunc_t outer, void* inner);
void le_event_RemoveHandler(le_event_HandlerRef_t handler);

void le_event_SetContextPtr(le_event_HandlerRef_t handler, void* context);
void* le_event_GetContextPtrFromRef(le_event_HandlerRef_t handler);
/// The context of the handler that is running.
void* le_event_GetContextPtr(void);

#endif

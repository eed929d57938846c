// Handlers that the event loop calls while a descriptor is ready.

#ifndef MK_LE_FDMONITOR_H
#define MK_LE_FDMONITOR_H

typedef struct le_fdMonitor* le_fdMonitor_Ref_t;
/// The events are poll's. Errors and hang-ups are reported whether enabled or not.
typedef void (*le_fdMonitor_HandlerFunc_t)(int fd, short events);

// A monitor belongs to the thread that creates it. Delete it before closing its descriptor.
le_fdMonitor_Ref_t le_fdMonitor_Create(const char* name, int fd, le_fdMonitor_HandlerFunc_t handler,
                                       short events);
void le_fdMonitor_Delete(le_fdMonitor_Ref_t monitor);
void le_fdMonitor_Enable(le_fdMonitor_Ref_t monitor, short events);
void le_fdMonitor_Disable(le_fdMonitor_Ref_t monitor, short events);
/// No effect: nothing here keeps the system awake.
void le_fdMonitor_SetDeferrable(le_fdMonitor_Ref_t monitor, bool isDeferrable);
void le_fdMonitor_SetContextPtr(le_fdMonitor_Ref_t monitor, void* context);
int le_fdMonitor_GetFd(le_fdMonitor_Ref_t monitor);

// For use in a handler.
le_fdMonitor_Ref_t le_fdMonitor_GetMonitor(void);
void* le_fdMonitor_GetContextPtr(void);

#endif

// Timers. A handler runs from the event loop of the thread that started the timer.

#ifndef MK_LE_TIMER_H
#define MK_LE_TIMER_H

typedef struct le_timer* le_timer_Ref_t;
typedef void (*le_timer_ExpiryHandler_t)(le_timer_Ref_t timer);

le_timer_Ref_t le_timer_Create(const char* name);
void le_timer_Delete(le_timer_Ref_t timer);

// These give LE_BUSY while the timer runs.
le_result_t le_timer_SetHandler(le_timer_Ref_t timer, le_timer_ExpiryHandler_t handler);
le_result_t le_timer_SetContextPtr(le_timer_Ref_t timer, void* context);
/// How many times it expires: 1 at first, and 0 for ever.
le_result_t le_timer_SetRepeat(le_timer_Ref_t timer, uint32_t count);
/// No effect: nothing here wakes a suspended system.
le_result_t le_timer_SetWakeup(le_timer_Ref_t timer, bool wakes);
le_result_t le_timer_Start(le_timer_Ref_t timer);

// A running timer measures its new interval from where the present one began.
le_result_t le_timer_SetInterval(le_timer_Ref_t timer, le_clk_Time_t interval);
le_result_t le_timer_SetMsInterval(le_timer_Ref_t timer, uint32_t milliseconds);

/// LE_FAULT if it is not running.
le_result_t le_timer_Stop(le_timer_Ref_t timer);
void le_timer_Restart(le_timer_Ref_t timer);

bool le_timer_IsRunning(le_timer_Ref_t timer);
void* le_timer_GetContextPtr(le_timer_Ref_t timer);
/// Since it was last started.
uint32_t le_timer_GetExpiryCount(le_timer_Ref_t timer);
le_clk_Time_t le_timer_GetInterval(le_timer_Ref_t timer);
uint32_t le_timer_GetMsInterval(le_timer_Ref_t timer);
le_clk_Time_t le_timer_GetTimeRemaining(le_timer_Ref_t timer);
uint32_t le_timer_GetMsTimeRemaining(le_timer_Ref_t timer);

#endif

// Signals, handled from the event loop.

#ifndef MK_LE_SIGNALS_H
#define MK_LE_SIGNALS_H

typedef void (*le_sig_EventHandlerFunc_t)(int number);

/// A signal must be blocked in every thread before it is handled, so do this before starting any.
void le_sig_Block(int number);
/// For the calling thread. NULL removes the handler. Signals of program errors cannot be handled.
void le_sig_SetEventHandler(int number, le_sig_EventHandlerFunc_t handler);
void le_sig_DeleteAll(void);

// main() calls these: a crash logs the call stack, and SIGTERM exits with 0 from the event loop.
void le_sig_InstallShowStackHandler(void);
void le_sig_InstallDefaultTermHandler(void);

void _le_backtrace(const char* title);
#define LE_BACKTRACE(title) _le_backtrace(title)

#endif

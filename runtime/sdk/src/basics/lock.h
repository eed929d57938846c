// One recursive lock guards all state that threads share. A thread cannot be cancelled while it holds it,
// and no code of the app's runs under it.

#ifndef MK_LOCK_H
#define MK_LOCK_H

#include "system.h"

void lock_Take(void);
void lock_Drop(void);

#endif

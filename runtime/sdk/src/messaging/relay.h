// Descriptors for a server that cannot take them.

#ifndef MK_RELAY_H
#define MK_RELAY_H

#include "../basics/system.h"

/// Takes over `fd`, and copies its data to the client's server. Gives the ticket for it, or 0 on failure.
uint32_t relay_Start(const char* clientName, int fd);

#endif

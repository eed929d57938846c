// Protocols and interfaces.

#ifndef MK_PROTOCOL_H
#define MK_PROTOCOL_H

#include "types.h"

void interface_Init(Interface* interface, Protocol* protocol, const char* name);

#endif

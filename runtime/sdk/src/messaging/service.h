// What a client needs of a service in its own process.

#ifndef MK_SERVICE_H
#define MK_SERVICE_H

#include "types.h"

/// Like rendezvous_Connect, for a local service.
le_result_t service_ConnectLocally(Service* service, int* socket);
const Interface* service_GetInterface(const Service* service);

#endif

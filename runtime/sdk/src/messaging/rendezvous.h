// How clients and servers find each other's sockets.

#ifndef MK_RENDEZVOUS_H
#define MK_RENDEZVOUS_H

#include "../basics/system.h"

/// LE_OK with a socket, LE_NOT_PERMITTED, LE_UNAVAILABLE, or LE_COMM_ERROR with errno set.
le_result_t rendezvous_Connect(const char* clientName, int* socket);
/// A listening socket that does not block. Failure is fatal.
int rendezvous_Listen(const char* serverName);
void rendezvous_Withdraw(const char* serverName);

#endif

// A small service for the messaging scenarios. A payload's first byte says what the server does with it.

#include "scenario.h"

#define ECHO_SIZE 4096

enum {
    /// Responds with the payload.
    ECHO = 'e',
    /// Sends the payload back as a plain message many times, and then responds.
    FLOOD = 'f',
    /// Writes to the descriptor that came, and responds with a pipe to read.
    SWAP_DESCRIPTORS = 'd',
    KILL = 'k',
    IGNORE = 'i',
};

/// More than a socket holds.
#define FLOOD_COUNT 300

le_msg_ProtocolRef_t echo_Protocol(void);
void echo_Handle(le_msg_MessageRef_t request, void* context);
le_msg_ServiceRef_t echo_CreateService(const char* name);
le_msg_MessageRef_t echo_Message(le_msg_SessionRef_t session, char command);

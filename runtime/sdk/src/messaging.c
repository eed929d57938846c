// Sessions between clients and servers.
// A file may use only those before it, here or in a lower layer.

#include "messaging/channel.c"
#include "messaging/rendezvous.c"
#include "messaging/relay.c"
#include "messaging/trace.c"
#include "messaging/session.c"
#include "messaging/message.c"
#include "messaging/protocol.c"
#include "messaging/connection.c"
#include "messaging/hello.c"
#include "messaging/service.c"
#include "messaging/client.c"

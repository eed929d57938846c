// Sessions between clients and servers.

#include "messaging/channel.c"
#include "messaging/client.c"
#include "messaging/hello.c"
#include "messaging/message.c"
#include "messaging/relay.c"
#include "messaging/rendezvous.c"
#include "messaging/service.c"
#include "messaging/session.c"
#include "messaging/trace.c"

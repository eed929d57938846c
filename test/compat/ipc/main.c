// Starts the server and the client that wire.compare.ts links together.
#include "legato.h"

void probe_AdvertiseService(void);
void remote_ConnectService(void);
void StartClient(void* first, void* second);

int main(void) {
    probe_AdvertiseService();
    remote_ConnectService();
    le_event_QueueFunction(StartClient, NULL, NULL);
    le_event_RunLoop();
}

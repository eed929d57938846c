// Stands in for `sdir bind '<root>.client' '<root>.server'`, which 16.10 lacks.

#include "legato.h"
#include "../src/serviceDirectory/sdirToolProtocol.h"

static void CopyName(char* name, size_t argument) {
    snprintf(name, LIMIT_MAX_IPC_INTERFACE_NAME_BYTES, "%s", le_arg_GetArg(argument) + strlen("<root>."));
}

COMPONENT_INIT {
    le_msg_ProtocolRef_t protocol = le_msg_GetProtocolRef(LE_SDTP_PROTOCOL_ID, sizeof(le_sdtp_Msg_t));
    le_msg_SessionRef_t session = le_msg_CreateSession(protocol, LE_SDTP_INTERFACE_NAME);
    if (le_msg_TryOpenSessionSync(session) != LE_OK) exit(EXIT_FAILURE);

    le_msg_MessageRef_t message = le_msg_CreateMsg(session);
    le_sdtp_Msg_t* request = le_msg_GetPayloadPtr(message);
    request->msgType = LE_SDTP_MSGID_BIND;
    CopyName(request->clientInterfaceName, 0);
    CopyName(request->serverInterfaceName, 1);
    exit(le_msg_RequestSyncResponse(message) ? EXIT_SUCCESS : EXIT_FAILURE);
}

// Says whether its optional interface is bound.
#include "legato.h"
#include "interfaces.h"

COMPONENT_INIT {
    puts(LE_RESULT_TXT(bank_TryConnectService()));
    exit(0);
}

#include "legato.h"
#include "interfaces.h"

static double Setpoint = 21.0;
static le_event_Id_t Changed;

// The sample has no hardware to read.
double temperature_Read(void)
{
    return 23.0;
}

double setpoint_Get(void)
{
    return Setpoint;
}

le_result_t setpoint_Set(double celsius)
{
    if (!(celsius >= SETPOINT_LOWEST && celsius <= SETPOINT_HIGHEST))
    {
        return LE_OUT_OF_RANGE;
    }
    Setpoint = celsius;
    le_event_Report(Changed, &Setpoint, sizeof(Setpoint));
    return LE_OK;
}

static void TellClient(void* report, void* handler)
{
    ((setpoint_ChangeHandlerFunc_t)handler)(*(double*)report, le_event_GetContextPtr());
}

setpoint_ChangeHandlerRef_t setpoint_AddChangeHandler(setpoint_ChangeHandlerFunc_t handler, void* context)
{
    le_event_HandlerRef_t ref = le_event_AddLayeredHandler("setpoint", Changed, TellClient, (void*)handler);
    le_event_SetContextPtr(ref, context);
    return (setpoint_ChangeHandlerRef_t)ref;
}

void setpoint_RemoveChangeHandler(setpoint_ChangeHandlerRef_t ref)
{
    le_event_RemoveHandler((le_event_HandlerRef_t)ref);
}

COMPONENT_INIT
{
    Changed = le_event_CreateId("setpoint", sizeof(Setpoint));
}

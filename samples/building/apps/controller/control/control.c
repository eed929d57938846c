#include "legato.h"
#include "interfaces.h"

#define PERCENT_PER_DEGREE 25.0
#define PERIOD_MS 10000

static void Regulate(double wanted)
{
    double room = room_Read();

    // Air that is warmer than the room cannot cool it.
    double excess = duct_Read() < room ? room - wanted : 0;
    uint8_t percent = (uint8_t)fmin(100, fmax(0, excess * PERCENT_PER_DEGREE));

    LE_INFO("Room %.1f C, wanted %.1f C: dampers to %u%%", room, wanted, percent);
    supplyDamper_Open(percent);
    exhaustDamper_Open(percent);
}

static void OnSetpointChange(double celsius, void* context)
{
    (void)context;
    Regulate(celsius);
}

static void OnTick(le_timer_Ref_t timer)
{
    (void)timer;
    Regulate(setpoint_Get());
}

COMPONENT_INIT
{
    setpoint_AddChangeHandler(OnSetpointChange, NULL);

    le_timer_Ref_t timer = le_timer_Create("regulate");
    le_timer_SetMsInterval(timer, PERIOD_MS);
    le_timer_SetRepeat(timer, 0);
    le_timer_SetHandler(timer, OnTick);
    le_timer_Start(timer);

    Regulate(setpoint_Get());
}

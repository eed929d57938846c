#include "legato.h"

static struct
{
    int count;
    int total;
} Readings;

static void Measure(le_timer_Ref_t timer)
{
    int value = 20 + Readings.count % 5;
    Readings.count++;
    Readings.total += value;
    LE_INFO("reading %d: total %d", Readings.count, Readings.total);
}

COMPONENT_INIT
{
    le_timer_Ref_t timer = le_timer_Create("measure");
    le_timer_SetMsInterval(timer, 1000);
    le_timer_SetRepeat(timer, 0);
    le_timer_SetHandler(timer, Measure);
    le_timer_Start(timer);
}

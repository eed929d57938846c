#include "legato.h"

#define RECORD_BYTES 64
#define RECORDS_PER_TICK 256

static int Output;
static int SystemCalls;

static ssize_t WriteRecord(int fd, const char* record, size_t size)
{
    SystemCalls++;
    return write(fd, record, size);
}

static void Tick(le_timer_Ref_t timer)
{
    char record[RECORD_BYTES] = "a record";
    SystemCalls = 0;
    for (int i = 0; i < RECORDS_PER_TICK; i++)
    {
        LE_ASSERT(WriteRecord(Output, record, sizeof record) == sizeof record);
    }
    LE_INFO("wrote %d bytes in %d calls", RECORD_BYTES * RECORDS_PER_TICK, SystemCalls);
}

COMPONENT_INIT
{
    Output = open("/dev/null", O_WRONLY);
    le_timer_Ref_t timer = le_timer_Create("tick");
    le_timer_SetMsInterval(timer, 250);
    le_timer_SetRepeat(timer, 0);
    le_timer_SetHandler(timer, Tick);
    le_timer_Start(timer);
}

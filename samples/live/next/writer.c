#include "legato.h"
#include "hcu_headers.h"

#define RECORD_BYTES 64
#define RECORDS_PER_TICK 256

static int Output;
static int SystemCalls;

static char Batch[4096];
static size_t BatchSize;
static size_t BytesSeen;

static void Flush(int fd)
{
    if (BatchSize == 0) return;
    SystemCalls++;
    LE_ASSERT(write(fd, Batch, BatchSize) == (ssize_t)BatchSize);
    BatchSize = 0;
}

// Once this file arrives as a patch, this is version 2. Version 1 stays loaded.
static ssize_t WriteRecord(int fd, const char* record, size_t size)
{
    if (BatchSize + size > sizeof Batch) Flush(fd);
    memcpy(Batch + BatchSize, record, size);
    BatchSize += size;
    return size;
}

// Runs before each call of WriteRecord, and chooses the version that takes it.
void WriteRecord_adaptation_handler(dynreplace_version_table_entry_t* entry,
                                    redirection_state_t state,
                                    rule_evaluation_call_state_t calls,
                                    int fd, const char* record, size_t size)
{
    BytesSeen += size;
    // A process that started from this build has just one version, which batches.
    if (!dynreplace_version_present(&entry->unique, 2)) return;
    dynreplace_activate_function(&entry->unique, BytesSeen > 64 * 1024 ? 2 : 1);
}

static void Tick(le_timer_Ref_t timer)
{
    char record[RECORD_BYTES] = "a record";
    SystemCalls = 0;
    for (int i = 0; i < RECORDS_PER_TICK; i++)
    {
        LE_ASSERT(WriteRecord(Output, record, sizeof record) == sizeof record);
    }
    Flush(Output);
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

#include "hcu_headers.h"
#include "legato.h"

#define DEPTH 1000

static bool MayReturn(void)
{
    return false;
}

static long Descend(int level)
{
    int own = level * 2;
    if (level == DEPTH)
    {
        LE_INFO("waiting at level %d", level);
        while (!MayReturn())
        {
            usleep(10000);
            HCU_MANUAL_UPDATE_POINT();
        }
        return own;
    }
    long below = Descend(level + 1);
    return below + own;
}

static void* Run(void* context)
{
    LE_INFO("the recursion gives %ld", Descend(1));
    return NULL;
}

COMPONENT_INIT
{
    le_thread_Start(le_thread_Create("recursion", Run, NULL));
}

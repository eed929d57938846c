#include "hcu_headers.h"
#include "legato.h"

#define DEPTH 1000

static bool MayReturn(void)
{
    return true;
}

static long Descend(int level)
{
    char label[32];
    int weight = 3;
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
    if (level % 250 == 0)
    {
        snprintf(label, sizeof(label), "level %d", level);
        LE_INFO("back at %s, which kept %d", label, own);
    }
    return below + own * weight;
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

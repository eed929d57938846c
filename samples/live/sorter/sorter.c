#include "hcu_headers.h"
#include "legato.h"

#define COUNT 2000

static void Swap(int* left, int* right)
{
    int kept = *left;
    *left = *right;
    *right = kept;
}

// After each pass, one more of the largest values is in its place at the end.
static void Sort(int* values, int count)
{
    int passes = 0;
    for (int unsorted = count; unsorted > 1; unsorted--)
    {
        for (int i = 1; i < unsorted; i++)
        {
            if (values[i - 1] > values[i])
            {
                Swap(&values[i - 1], &values[i]);
            }
        }
        passes++;
        LE_INFO("pass %d, by bubble sort", passes);
        usleep(200000);
        HCU_MANUAL_UPDATE_POINT();
    }
    LE_INFO("sorted in %d passes", passes);
}

static void* Run(void* context)
{
    int values[COUNT];
    for (int i = 0; i < COUNT; i++)
    {
        values[i] = i * 7919 % COUNT;
    }
    Sort(values, COUNT);

    int misplaced = 0;
    for (int i = 0; i < COUNT; i++)
    {
        misplaced += values[i] != i;
    }
    LE_INFO("%d values are out of place", misplaced);
    return NULL;
}

COMPONENT_INIT
{
    le_thread_Start(le_thread_Create("sorter", Run, NULL));
}

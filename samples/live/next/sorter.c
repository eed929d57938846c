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
    int selections = 0;
    int passes = 0;
    for (int unsorted = count; unsorted > 1; unsorted--)
    {
        int largest = 0;
        for (int i = 1; i < unsorted; i++)
        {
            if (values[i] > values[largest])
            {
                largest = i;
            }
        }
        Swap(&values[largest], &values[unsorted - 1]);
        passes++;
        selections++;
        HCU_MANUAL_UPDATE_POINT();
    }
    LE_INFO("sorted in %d passes, %d of them by selection", passes, selections);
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

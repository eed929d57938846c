#include "hcu_headers.h"
#include "legato.h"

#define PAIRS 2
#define QUEUE_SIZE 16

typedef struct
{
    pthread_mutex_t lock;
    int items[QUEUE_SIZE];
    int put;
    int taken;
} Queue_t;

static Queue_t Queues[PAIRS];

static bool TryPut(Queue_t* queue, int item)
{
    pthread_mutex_lock(&queue->lock);
    bool hasRoom = queue->put - queue->taken < QUEUE_SIZE;
    if (hasRoom)
    {
        queue->items[queue->put++ % QUEUE_SIZE] = item;
    }
    pthread_mutex_unlock(&queue->lock);
    return hasRoom;
}

// Gives 0 if the queue is empty.
static int TryTake(Queue_t* queue)
{
    pthread_mutex_lock(&queue->lock);
    int item = queue->taken < queue->put ? queue->items[queue->taken++ % QUEUE_SIZE] : 0;
    pthread_mutex_unlock(&queue->lock);
    return item;
}

static void* Produce(void* queue)
{
    for (int next = 1;; next += TryPut(queue, next))
    {
        usleep(10000);
        HCU_MANUAL_UPDATE_POINT();
    }
    return NULL;
}

static void* Consume(void* queue)
{
    int number = 1 + (Queue_t*)queue - Queues;
    int sinceUpdate = 0;
    long long sum = 0;
    for (;;)
    {
        int item = TryTake(queue);
        HCU_MANUAL_UPDATE_POINT();
        if (item == 0)
        {
            usleep(10000);
            continue;
        }
        sum += item;
        sinceUpdate++;
        if (item % 20 == 0)
        {
            LE_INFO("consumer %d: items 1 to %d add up to %lld, %d since the update", number, item, sum, sinceUpdate);
        }
    }
    return NULL;
}

COMPONENT_INIT
{
    for (int i = 0; i < PAIRS; i++)
    {
        pthread_mutex_init(&Queues[i].lock, NULL);
        le_thread_Start(le_thread_Create("producer", Produce, &Queues[i]));
        le_thread_Start(le_thread_Create("consumer", Consume, &Queues[i]));
    }
}

// Prefix doubling: rotations that are in order by their first n bytes are put in order by their first 2n.
// It takes O(n log n) time whatever the block holds.
#include "blocksort.h"

#include <stdbool.h>
#include <string.h>

static uint16_t Order[BLOCKSORT_MAX_BYTES];
// By start: equal for rotations that are equal so far.
static uint16_t Ranks[BLOCKSORT_MAX_BYTES];
static uint16_t Scratch[BLOCKSORT_MAX_BYTES];
static uint16_t Places[BLOCKSORT_MAX_BYTES + 1];

// Sorts the starts in Scratch into Order by their ranks, keeping the order of equals.
static void SortByRank(size_t size, size_t rankCount)
{
    memset(Places, 0, (rankCount + 1) * sizeof Places[0]);
    for (size_t at = 0; at < size; at++)
    {
        Places[Ranks[at] + 1]++;
    }
    for (size_t rank = 1; rank < rankCount; rank++)
    {
        Places[rank] += Places[rank - 1];
    }
    for (size_t at = 0; at < size; at++)
    {
        Order[Places[Ranks[Scratch[at]]]++] = Scratch[at];
    }
}

static size_t Wrap(size_t position, size_t size)
{
    return position < size ? position : position - size;
}

// Ranks by two halves of the given length. Gives the number of different ranks.
static size_t Rerank(size_t size, size_t half)
{
    uint16_t rank = 0;
    Scratch[Order[0]] = 0;
    for (size_t at = 1; at < size; at++)
    {
        size_t start = Order[at];
        size_t before = Order[at - 1];
        bool isEqual = Ranks[start] == Ranks[before] &&
                       Ranks[Wrap(start + half, size)] == Ranks[Wrap(before + half, size)];
        Scratch[start] = isEqual ? rank : ++rank;
    }
    memcpy(Ranks, Scratch, size * sizeof Ranks[0]);
    return rank + 1u;
}

const uint16_t* blocksort_Rotations(const uint8_t* block, size_t size)
{
    for (size_t at = 0; at < size; at++)
    {
        Ranks[at] = block[at];
        Scratch[at] = (uint16_t)at;
    }
    SortByRank(size, 256);
    size_t rankCount = Rerank(size, 0);
    for (size_t half = 1; half < size && rankCount < size; half *= 2)
    {
        // These are in order by their second halves.
        for (size_t at = 0; at < size; at++)
        {
            Scratch[at] = (uint16_t)Wrap(Order[at] + size - half, size);
        }
        SortByRank(size, rankCount);
        rankCount = Rerank(size, half);
    }
    return Order;
}

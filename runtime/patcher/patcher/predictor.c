#include "predictor.h"

#include <string.h>

#include "fail.h"
#include "patchfile.h"

#define MAX_PREDICTED_BITS (1u << 28)
#define SLOT_BITS 19
#define MAX_COUNT 63
#define CONFIDENCES 4
#define FIRST_WEIGHT 18000
#define MAX_WEIGHT (1 << 19)
#define LEARNING_SHIFT 10
#define MAX_ODDS 2047

// CERTAIN / (1 + e^-x), for x from -8 to 8 in steps of a half.
static const int Logistic[] = {
    1,    2,    4,    6,    10,   17,   27,   45,   74,   120,  194,  311,  488,  747,  1102, 1546, 2048,
    2550, 2994, 3349, 3608, 3785, 3902, 3976, 4022, 4051, 4069, 4079, 4086, 4090, 4092, 4094, 4095,
};

// A slot holds, from the top: 10 bits to tell contexts apart, a count of 6 bits, and a chance of 16.
static uint32_t Slots[1 << SLOT_BITS];
static int32_t Weights[WEIGHT_SETS * CONTEXT_COUNT * CONFIDENCES];
// The least odds that give at least each chance.
static int16_t OddsOfChance[CERTAIN];
static uint32_t BitCount;

// What one context has to say of the bit in hand.
typedef struct
{
    uint32_t* slot;
    int32_t* weight;
    int32_t odds;
} Opinion;

static int32_t Clamp(int32_t value, int32_t most)
{
    return value > most ? most : value < -most ? -most : value;
}

// Odds are logarithmic, in 256ths.
static int32_t ChanceOf(int32_t odds)
{
    int32_t shifted = Clamp(odds, MAX_ODDS) + MAX_ODDS + 1;
    int32_t step = shifted >> 7;
    int32_t rest = shifted & 127;
    return (Logistic[step] * (128 - rest) + Logistic[step + 1] * rest + 64) >> 7;
}

static int32_t CountOf(uint32_t slot)
{
    return slot >> 16 & MAX_COUNT;
}

void predictor_Reset(void)
{
    memset(Slots, 0, sizeof Slots);
    for (size_t at = 0; at < sizeof Weights / sizeof Weights[0]; at++)
    {
        Weights[at] = FIRST_WEIGHT;
    }
    for (int32_t chance = 0, odds = -MAX_ODDS; chance < CERTAIN; chance++)
    {
        while (odds < MAX_ODDS && ChanceOf(odds) < chance)
        {
            odds++;
        }
        OddsOfChance[chance] = (int16_t)odds;
    }
    BitCount = 0;
}

// A context has two places to choose from. If it is in neither, it takes the less used.
static uint32_t* FindSlot(uint32_t hash)
{
    uint32_t* first = &Slots[hash >> (32 - SLOT_BITS)];
    uint32_t* second = &Slots[hash >> (32 - SLOT_BITS) ^ 1];
    uint32_t check = hash & 0x3ff;
    if (*first != 0 && *first >> 22 == check)
    {
        return first;
    }
    if (*second != 0 && *second >> 22 == check)
    {
        return second;
    }
    uint32_t* taken = CountOf(*second) < CountOf(*first) ? second : first;
    *taken = check << 22 | 0x8000;
    return taken;
}

static Opinion Ask(uint32_t context, unsigned index, unsigned weightSet)
{
    uint32_t* slot = FindSlot(Mix(context, index));
    int32_t count = CountOf(*slot);
    unsigned confidence = count < 2 ? 0 : count < 4 ? 1 : count < 16 ? 2 : 3;
    return (Opinion){
        .slot = slot,
        .weight = &Weights[(weightSet * CONTEXT_COUNT + index) * CONFIDENCES + confidence],
        .odds = OddsOfChance[(*slot & 0xffff) >> 4],
    };
}

static void Learn(const Opinion* opinion, int32_t bit, int32_t miss)
{
    int32_t correction = (opinion->odds * miss + (1 << (LEARNING_SHIFT - 1))) >> LEARNING_SHIFT;
    *opinion->weight = Clamp(*opinion->weight + correction, MAX_WEIGHT);

    int32_t count = CountOf(*opinion->slot);
    int32_t chance = *opinion->slot & 0xffff;
    int32_t change = 2 * (bit * 0xffff - chance) / (2 * count + 3);
    *opinion->slot += (uint32_t)(change + (count < MAX_COUNT ? 0x10000 : 0));
}

unsigned predictor_ReadBit(const uint32_t contexts[CONTEXT_COUNT], unsigned weightSet)
{
    if (++BitCount > MAX_PREDICTED_BITS)
    {
        fail("the patch has more than %u modelled bits", MAX_PREDICTED_BITS);
    }
    Opinion opinions[CONTEXT_COUNT];
    int32_t sum = 0;
    for (unsigned index = 0; index < CONTEXT_COUNT; index++)
    {
        opinions[index] = Ask(contexts[index], index, weightSet);
        sum += (*opinions[index].weight >> 4) * opinions[index].odds;
    }
    int32_t chance = ChanceOf(sum >> 12);
    int32_t bit = (int32_t)patchfile_ReadBit((unsigned)chance);
    for (unsigned index = 0; index < CONTEXT_COUNT; index++)
    {
        Learn(&opinions[index], bit, bit * CERTAIN - chance);
    }
    return (unsigned)bit;
}

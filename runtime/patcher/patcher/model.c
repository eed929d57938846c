#include "model.h"

#include <stdbool.h>
#include <string.h>

#include "fail.h"
#include "patchfile.h"
#include "predictor.h"

#define HISTORY_BYTES (1 << 18)
#define PLACE_BITS 16
#define LONGEST_MATCH 32
#define NUMBER_BYTES 5

enum { GROUP_NUMBER, GROUP_TEXT, GROUP_FLAG, GROUP_DELTA };

static struct
{
    // The last four bytes of each field, and the last eight of all.
    uint32_t recentOfField[FIELD_TEXT + 1];
    uint32_t recent;
    uint32_t older;
    // All bytes so far, where each run of four was last seen, and the earlier place that is being repeated.
    uint8_t history[HISTORY_BYTES];
    uint32_t places[1 << PLACE_BITS];
    uint32_t end;
    uint32_t matchAt;
    uint32_t matchLength;
    // Of edits: whether each of the last bytes changed, and the last amounts that began a run or carried on.
    uint32_t flags;
    uint32_t firstDeltas;
    uint32_t deltas;
} Past;

void model_Reset(void)
{
    memset(&Past, 0, sizeof Past);
    predictor_Reset();
}

static void Remember(uint8_t byte, bool wasExpected)
{
    Past.history[Past.end] = byte;
    Past.end = (Past.end + 1) % HISTORY_BYTES;
    Past.older = Past.older << 8 | Past.recent >> 24;
    Past.recent = Past.recent << 8 | byte;
    uint32_t* place = &Past.places[Mix(0, Past.recent) >> (32 - PLACE_BITS)];
    if (wasExpected)
    {
        Past.matchAt = (Past.matchAt + 1) % HISTORY_BYTES;
        Past.matchLength += Past.matchLength < LONGEST_MATCH;
    }
    else
    {
        Past.matchAt = *place;
        Past.matchLength = Past.matchAt > 0;
    }
    *place = Past.end;
}

// From the top bit down. The last context is the bit that the repeated place would give.
static uint8_t ReadByte(unsigned group, const uint32_t ofByte[CONTEXT_COUNT - 1])
{
    uint32_t expected = Past.matchLength > 0 ? 0x100u | Past.history[Past.matchAt] : 0;
    uint32_t known = 1;
    for (int shift = 7; shift >= 0; shift--)
    {
        uint32_t contexts[CONTEXT_COUNT];
        for (int index = 0; index < CONTEXT_COUNT - 1; index++)
        {
            contexts[index] = Mix(ofByte[index], known);
        }
        bool isMatching = expected >> (shift + 1) == known;
        uint32_t guess = isMatching ? 2 * Past.matchLength + (expected >> shift & 1) : 0;
        contexts[CONTEXT_COUNT - 1] = Mix(group << 8, guess);
        known = 2 * known + predictor_ReadBit(contexts, 2 * group + isMatching);
    }
    Remember((uint8_t)known, known == expected);
    return (uint8_t)known;
}

static uint8_t ReadFieldByte(Field field, uint32_t index)
{
    uint32_t own = Past.recentOfField[field];
    uint32_t base = Mix((uint32_t)field << 16, index << 8);
    const uint32_t contexts[] = {
        base,
        Mix(base, own & 0xff),
        Mix(base, own & 0xffff),
        Mix(base, Past.recent & 0xffffff),
        Mix(base, Past.recent),
        Mix(Mix(base, Past.recent), Past.older & 0xffff),
        Mix(base, field == FIELD_TEXT ? own & 0xff00ff00 : Past.recent & 0xff),
    };
    uint8_t byte = ReadByte(field == FIELD_TEXT ? GROUP_TEXT : GROUP_NUMBER, contexts);
    Past.recentOfField[field] = own << 8 | byte;
    return byte;
}

// Seven bits to a byte, lowest first.
uint64_t model_ReadNumber(Field field, uint64_t most)
{
    uint64_t number = 0;
    for (uint32_t index = 0; index < NUMBER_BYTES; index++)
    {
        uint8_t byte = ReadFieldByte(field, index);
        number |= (uint64_t)(byte & 0x7f) << 7 * index;
        if (number > most)
        {
            break;
        }
        if (byte < 0x80)
        {
            return number;
        }
    }
    FAIL_MISREAD("a number is out of range");
}

uint8_t model_ReadLiteralByte(void)
{
    return ReadFieldByte(FIELD_TEXT, 0);
}

void model_ReadText(char* text, size_t room)
{
    for (size_t at = 0; at < room; at++)
    {
        text[at] = (char)model_ReadLiteralByte();
        if (text[at] == '\0')
        {
            return;
        }
    }
    FAIL_MISREAD("a name is too long");
}

uint8_t model_ReadRawByte(void)
{
    unsigned byte = 0;
    for (int bit = 0; bit < 8; bit++)
    {
        byte = 2 * byte + patchfile_ReadBit(CERTAIN / 2);
    }
    return (uint8_t)byte;
}

static bool ReadFlag(uint32_t state, const Surroundings* old)
{
    uint32_t base = Mix(GROUP_FLAG, state << 8);
    const uint32_t contexts[] = {
        Mix(base, Past.flags & 0xfff),
        Mix(base, Past.flags),
        Mix(base, old->before & 0xffff),
        Mix(base, old->after),
        Mix(base, (old->before & 0xff) | (old->after & 0xff0000)),
        Mix(base, state & 1 ? Past.deltas & 0xff : old->after & 0xffff),
        Mix(base, old->before),
        Mix(Mix(base, old->before | old->byte << 24), old->after),
    };
    return predictor_ReadBit(contexts, 2 * GROUP_FLAG + (state & 1));
}

static uint8_t ReadAmount(uint32_t state, const Surroundings* old)
{
    bool isFirst = (state & 1) == 0;
    // If this starts a relative address, all that lead to about the same place have moved alike.
    uint32_t target = old->position + (old->byte | old->after << 8);
    uint32_t base = Mix(GROUP_DELTA, state << 8);
    const uint32_t contexts[] = {
        base,
        Mix(base, Past.firstDeltas & 0xff),
        Mix(base, Past.firstDeltas & 0xffffff),
        Mix(base, old->after),
        Mix(base, (old->before & 0xffff) | (isFirst ? 0 : Past.deltas & 0xff) << 16),
        Mix(base, isFirst ? target >> 9 : (Past.deltas & 0xff) | (Past.firstDeltas & 0xff00)),
        Mix(Mix(base, old->before | old->byte << 24), old->after),
    };
    uint8_t delta = ReadByte(GROUP_DELTA, contexts);
    if (isFirst)
    {
        Past.firstDeltas = Past.firstDeltas << 8 | delta;
    }
    Past.deltas = Past.deltas << 8 | delta;
    return delta;
}

uint8_t model_ReadDelta(const Surroundings* old)
{
    uint32_t state = (Past.flags & 7) | old->carry << 3;
    bool isChanged = ReadFlag(state, old);
    uint8_t delta = isChanged ? ReadAmount(state, old) : 0;
    Past.flags = Past.flags << 1 | isChanged;
    return delta;
}

#include "bzip2.h"

#include <stdbool.h>
#include <string.h>

#include "blocksort.h"

#define BLOCK_MAGIC 0x314159265359ull
#define END_MAGIC 0x177245385090ull
#define CRC_POLYNOMIAL 0x04c11db7u
// After four equal bytes comes a count of further ones.
#define RUN_BEFORE_COUNT 4
#define LONGEST_RUN 255
#define MAX_ALPHABET 258
#define SYMBOLS_PER_SELECTOR 50
#define LEAST_TABLES 2
#define LONGEST_CODE 20

static void (*Emit)(uint8_t byte);
static uint64_t Bits;
static int BitCount;

static uint32_t CrcTable[256];
static uint32_t StreamCrc;
static uint32_t BlockCrc;

static uint8_t Block[BLOCKSORT_MAX_BYTES];
static size_t BlockSize;
static uint8_t RunByte;
static unsigned RunLength;

static uint16_t Symbols[BLOCKSORT_MAX_BYTES + 1];
static size_t SymbolCount;

static void PutBits(int count, uint64_t value)
{
    Bits = Bits << count | value;
    for (BitCount += count; BitCount >= 8; BitCount -= 8)
    {
        Emit((uint8_t)(Bits >> (BitCount - 8)));
    }
}

// Tells which bytes the block uses, and lists them. Gives how many there are.
static size_t PutUsedBytes(uint8_t used[256])
{
    uint16_t rows[16] = { 0 };
    for (size_t at = 0; at < BlockSize; at++)
    {
        rows[Block[at] / 16] |= 0x8000 >> Block[at] % 16;
    }
    for (int row = 0; row < 16; row++)
    {
        PutBits(1, rows[row] != 0);
    }
    for (int row = 0; row < 16; row++)
    {
        PutBits(rows[row] != 0 ? 16 : 0, rows[row]);
    }
    size_t count = 0;
    for (int byte = 0; byte < 256; byte++)
    {
        if (rows[byte / 16] & 0x8000 >> byte % 16)
        {
            used[count++] = (uint8_t)byte;
        }
    }
    return count;
}

// Symbols 0 and 1 are the digits 1 and 2 of the count in base two, lowest first.
static void AddRepeats(size_t count)
{
    for (; count > 0; count = (count - 1) / 2)
    {
        Symbols[SymbolCount++] = (count - 1) % 2;
    }
}

// Codes the byte before each rotation by how recently it was seen.
static void MoveToFront(const uint16_t* order, uint8_t* recent, size_t usedCount)
{
    size_t repeats = 0;
    SymbolCount = 0;
    for (size_t at = 0; at < BlockSize; at++)
    {
        uint8_t byte = Block[(order[at] > 0 ? order[at] : BlockSize) - 1];
        if (byte == recent[0])
        {
            repeats++;
            continue;
        }
        AddRepeats(repeats);
        repeats = 0;
        size_t index = (size_t)((uint8_t*)memchr(recent, byte, usedCount) - recent);
        memmove(recent + 1, recent, index);
        recent[0] = byte;
        Symbols[SymbolCount++] = (uint16_t)(index + 1);
    }
    AddRepeats(repeats);
    Symbols[SymbolCount++] = (uint16_t)(usedCount + 1);
}

// The lightest tree other than `except`. A tree that was joined to another has no weight.
static size_t Lightest(const uint32_t* weights, size_t count, size_t except)
{
    size_t lightest = count;
    for (size_t tree = 0; tree < count; tree++)
    {
        if (weights[tree] > 0 && tree != except && (lightest == count || weights[tree] < weights[lightest]))
        {
            lightest = tree;
        }
    }
    return lightest;
}

// Huffman's method. A code of n bits needs weights that add up to about the (n + 2)th Fibonacci number;
// scaled down as here, they stay below that for LONGEST_CODE.
static void ChooseLengths(uint8_t* lengths, size_t alphabet)
{
    uint32_t weights[MAX_ALPHABET] = { 0 };
    size_t trees[MAX_ALPHABET];
    for (size_t at = 0; at < SymbolCount; at++)
    {
        weights[Symbols[at]]++;
    }
    for (size_t symbol = 0; symbol < alphabet; symbol++)
    {
        weights[symbol] = weights[symbol] / 8 + 1;
        trees[symbol] = symbol;
        lengths[symbol] = 0;
    }
    for (size_t joins = 1; joins < alphabet; joins++)
    {
        size_t first = Lightest(weights, alphabet, alphabet);
        size_t second = Lightest(weights, alphabet, first);
        weights[first] += weights[second];
        weights[second] = 0;
        for (size_t symbol = 0; symbol < alphabet; symbol++)
        {
            if (trees[symbol] == first || trees[symbol] == second)
            {
                trees[symbol] = first;
                lengths[symbol]++;
            }
        }
    }
}

// Each length is given as steps up or down from the one before.
static void PutLengths(const uint8_t* lengths, size_t alphabet)
{
    int length = lengths[0];
    PutBits(5, (uint64_t)length);
    for (size_t symbol = 0; symbol < alphabet; symbol++)
    {
        while (length != lengths[symbol])
        {
            bool isDown = length > lengths[symbol];
            PutBits(2, 2u + isDown);
            length += isDown ? -1 : 1;
        }
        PutBits(1, 0);
    }
}

static void PutSymbols(size_t alphabet)
{
    uint8_t lengths[MAX_ALPHABET] = { 0 };
    uint32_t codes[MAX_ALPHABET];
    ChooseLengths(lengths, alphabet);
    uint32_t code = 0;
    for (int length = 1; length <= LONGEST_CODE; length++, code *= 2)
    {
        for (size_t symbol = 0; symbol < alphabet; symbol++)
        {
            if (lengths[symbol] == length)
            {
                codes[symbol] = code++;
            }
        }
    }

    // The format wants two tables or more, so the one is given twice and always selected.
    size_t selectorCount = (SymbolCount + SYMBOLS_PER_SELECTOR - 1) / SYMBOLS_PER_SELECTOR;
    PutBits(3, LEAST_TABLES);
    PutBits(15, selectorCount);
    for (size_t selector = 0; selector < selectorCount; selector++)
    {
        PutBits(1, 0);
    }
    for (int table = 0; table < LEAST_TABLES; table++)
    {
        PutLengths(lengths, alphabet);
    }
    for (size_t at = 0; at < SymbolCount; at++)
    {
        PutBits(lengths[Symbols[at]], codes[Symbols[at]]);
    }
}

static void EndBlock(void)
{
    const uint16_t* order = blocksort_Rotations(Block, BlockSize);
    size_t origin = 0;
    while (order[origin] != 0)
    {
        origin++;
    }
    PutBits(48, BLOCK_MAGIC);
    PutBits(32, ~BlockCrc);
    PutBits(1, 0); // Not randomised.
    PutBits(24, origin);

    uint8_t used[256];
    size_t usedCount = PutUsedBytes(used);
    MoveToFront(order, used, usedCount);
    PutSymbols(usedCount + 2);

    StreamCrc = (StreamCrc << 1 | StreamCrc >> 31) ^ ~BlockCrc;
    BlockCrc = UINT32_MAX;
    BlockSize = 0;
}

static void EndRun(void)
{
    if (BlockSize + RUN_BEFORE_COUNT + 1 > sizeof Block)
    {
        EndBlock();
    }
    for (unsigned at = 0; at < RunLength; at++)
    {
        BlockCrc = BlockCrc << 8 ^ CrcTable[BlockCrc >> 24 ^ RunByte];
        if (at < RUN_BEFORE_COUNT)
        {
            Block[BlockSize++] = RunByte;
        }
    }
    if (RunLength >= RUN_BEFORE_COUNT)
    {
        Block[BlockSize++] = (uint8_t)(RunLength - RUN_BEFORE_COUNT);
    }
    RunLength = 0;
}

void bzip2_Start(void (*emit)(uint8_t byte))
{
    for (uint32_t byte = 0; byte < 256; byte++)
    {
        uint32_t crc = byte << 24;
        for (int bit = 0; bit < 8; bit++)
        {
            crc = crc << 1 ^ (crc >> 31 ? CRC_POLYNOMIAL : 0);
        }
        CrcTable[byte] = crc;
    }
    Emit = emit;
    StreamCrc = 0;
    BlockCrc = UINT32_MAX;
    for (const char* next = "BZh1"; *next != '\0'; next++)
    {
        Emit((uint8_t)*next);
    }
}

void bzip2_Put(uint8_t byte)
{
    if (byte != RunByte || RunLength == LONGEST_RUN)
    {
        EndRun();
        RunByte = byte;
    }
    RunLength++;
}

void bzip2_Finish(void)
{
    EndRun();
    if (BlockSize > 0)
    {
        EndBlock();
    }
    PutBits(48, END_MAGIC);
    PutBits(32, StreamCrc);
    PutBits((8 - BitCount) % 8, 0);
}

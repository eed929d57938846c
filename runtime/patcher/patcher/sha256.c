#include "sha256.h"

#include <string.h>

static const uint32_t FirstState[8] = {
    0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
};

static const uint32_t RoundConstants[64] = {
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2,
};

static uint32_t Rotate(uint32_t word, int count)
{
    return word >> count | word << (32 - count);
}

static void Schedule(const uint8_t* block, uint32_t words[64])
{
    for (int at = 0; at < 16; at++, block += 4)
    {
        words[at] = (uint32_t)block[0] << 24 | block[1] << 16 | block[2] << 8 | block[3];
    }
    for (int at = 16; at < 64; at++)
    {
        uint32_t far = words[at - 15];
        uint32_t near = words[at - 2];
        words[at] = words[at - 16] + (Rotate(far, 7) ^ Rotate(far, 18) ^ far >> 3) + words[at - 7] +
                    (Rotate(near, 17) ^ Rotate(near, 19) ^ near >> 10);
    }
}

static void Compress(Sha256* hash)
{
    enum { A, B, C, D, E, F, G, H };
    uint32_t words[64];
    uint32_t v[8];
    Schedule(hash->block, words);
    memcpy(v, hash->state, sizeof v);
    for (int round = 0; round < 64; round++)
    {
        uint32_t choice = (v[E] & v[F]) ^ (~v[E] & v[G]);
        uint32_t majority = (v[A] & v[B]) ^ (v[A] & v[C]) ^ (v[B] & v[C]);
        uint32_t first = v[H] + (Rotate(v[E], 6) ^ Rotate(v[E], 11) ^ Rotate(v[E], 25)) + choice +
                         RoundConstants[round] + words[round];
        uint32_t second = (Rotate(v[A], 2) ^ Rotate(v[A], 13) ^ Rotate(v[A], 22)) + majority;
        memmove(&v[B], &v[A], 7 * sizeof v[A]);
        v[E] += first;
        v[A] = first + second;
    }
    for (int at = 0; at < 8; at++)
    {
        hash->state[at] += v[at];
    }
}

static void AddByte(Sha256* hash, uint8_t byte)
{
    hash->block[hash->size++ % sizeof hash->block] = byte;
    if (hash->size % sizeof hash->block == 0)
    {
        Compress(hash);
    }
}

void sha256_Start(Sha256* hash)
{
    memcpy(hash->state, FirstState, sizeof FirstState);
    hash->size = 0;
}

void sha256_Add(Sha256* hash, const void* bytes, size_t size)
{
    for (size_t at = 0; at < size; at++)
    {
        AddByte(hash, ((const uint8_t*)bytes)[at]);
    }
}

void sha256_Finish(Sha256* hash, uint8_t digest[SHA256_BYTES])
{
    uint64_t bitCount = 8 * hash->size;
    AddByte(hash, 0x80);
    while ((hash->size + sizeof bitCount) % sizeof hash->block != 0)
    {
        AddByte(hash, 0);
    }
    for (int shift = 56; shift >= 0; shift -= 8)
    {
        AddByte(hash, (uint8_t)(bitCount >> shift));
    }
    for (int at = 0; at < SHA256_BYTES; at++)
    {
        digest[at] = (uint8_t)(hash->state[at / 4] >> (24 - 8 * (at % 4)));
    }
}

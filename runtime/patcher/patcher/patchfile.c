#include "patchfile.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "fail.h"
#include "format.h"
#include "sha256.h"

#define CHECK_BYTES 8
// The encoder leaves these off the end of the body.
#define IMPLIED_ZEROS 3

static struct
{
    char magic[7];
    uint8_t version;
    uint8_t baseDigest[SHA256_BYTES];
    uint8_t resultDigest[SHA256_BYTES];
    uint8_t contentDigest[SHA256_BYTES];
} Head;

static FILE* File;
static int64_t BodySize;
static int64_t BodyLeft;
static uint32_t Low;
static uint32_t High;
static uint32_t Value;

static uint8_t ReadByte(void)
{
    int byte = getc(File);
    if (byte == EOF)
    {
        fail("cannot read the patch: %s", ferror(File) ? strerror(errno) : "it has become shorter");
    }
    return (uint8_t)byte;
}

static void RequireChecksum(void)
{
    Sha256 hash;
    uint8_t digest[SHA256_BYTES];
    sha256_Start(&hash);
    sha256_Add(&hash, &Head, sizeof Head);
    for (int64_t left = BodySize; left > 0; left--)
    {
        uint8_t byte = ReadByte();
        sha256_Add(&hash, &byte, 1);
    }
    sha256_Finish(&hash, digest);
    for (int at = 0; at < CHECK_BYTES; at++)
    {
        if (ReadByte() != digest[at])
        {
            FAIL_DAMAGED("its checksum is wrong");
        }
    }
}

void patchfile_Open(const char* path)
{
    struct stat status;
    File = fopen(path, "rb");
    if (!File || fstat(fileno(File), &status) != 0)
    {
        fail("cannot open %s: %s", path, strerror(errno));
    }
    if (!S_ISREG(status.st_mode))
    {
        fail("%s is not a regular file, and a patch is read more than once", path);
    }
    size_t headSize = fread(&Head, 1, sizeof Head, File);
    if (memcmp(Head.magic, "MKPATCH", sizeof Head.magic) != 0)
    {
        fail("%s is not a patch", path);
    }
    if (headSize > sizeof Head.magic && (Head.version < 1 || Head.version > LATEST_VERSION))
    {
        fail("the patch is in format %d, and this " VERSIONS_READ, Head.version);
    }
    BodySize = (int64_t)status.st_size - (int64_t)sizeof Head - CHECK_BYTES;
    if (BodySize <= 0)
    {
        FAIL_DAMAGED("it is cut off");
    }
    RequireChecksum();
}

unsigned patchfile_Version(void)
{
    return Head.version;
}

const uint8_t* patchfile_ContentDigest(void)
{
    return Head.contentDigest;
}

static void ShiftIn(void)
{
    if (BodyLeft == -IMPLIED_ZEROS)
    {
        FAIL_MISREAD("it ends early");
    }
    Value = Value << 8 | (BodyLeft-- > 0 ? ReadByte() : 0);
}

void patchfile_Rewind(void)
{
    if (fseek(File, sizeof Head, SEEK_SET) != 0)
    {
        fail("cannot read the patch: %s", strerror(errno));
    }
    BodyLeft = BodySize;
    Low = 0;
    High = UINT32_MAX;
    for (size_t count = 0; count < sizeof Value; count++)
    {
        ShiftIn();
    }
}

unsigned patchfile_ReadBit(unsigned chanceOfOne)
{
    uint32_t middle = Low + (High - Low) / CERTAIN * chanceOfOne;
    unsigned bit = Value <= middle;
    if (bit)
    {
        High = middle;
    }
    else
    {
        Low = middle + 1;
    }
    while (Low >> 24 == High >> 24)
    {
        Low <<= 8;
        High = High << 8 | 0xff;
        ShiftIn();
    }
    return bit;
}

#include "output.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "bzip2.h"
#include "fail.h"
#include "format.h"
#include "sha256.h"

#define MAX_NAME_BYTES 47
#define MAX_MD5_BYTES 32

static bool IsRehearsing = true;
static uint32_t PayloadSizes[MAX_SECTIONS];
static size_t SectionCount;
static uint32_t PayloadSize;
static bool IsCompressing;
static Destination SentTo = TO_BOTH;
static Sha256 Content;
static uint8_t Held[16384];
static size_t HeldSize;

void output_Finish(void)
{
    for (size_t done = 0; done < HeldSize;)
    {
        ssize_t count = write(STDOUT_FILENO, Held + done, HeldSize - done);
        if (count < 0 && errno != EINTR)
        {
            fail("cannot write the update pack: %s", strerror(errno));
        }
        done += count < 0 ? 0 : (size_t)count;
    }
    HeldSize = 0;
}

static void Emit(uint8_t byte)
{
    PayloadSize++;
    if (IsRehearsing)
    {
        return;
    }
    if (HeldSize == sizeof Held)
    {
        output_Finish();
    }
    Held[HeldSize++] = byte;
}

// It goes between the quotes of a header as it is.
static void RequireHeaderText(const char* text, size_t maxBytes)
{
    for (size_t at = 0; text[at] != '\0'; at++)
    {
        if (at == maxBytes || (uint8_t)text[at] < ' ' || strchr("\"\\/", text[at]))
        {
            FAIL_MISREAD("a section has a name that a device would refuse");
        }
    }
}

static void EmitHeader(const char* name, const char* md5, uint32_t size)
{
    char command[128] = "updateSystem";
    char header[256];
    if (name[0] != '\0')
    {
        snprintf(command, sizeof command, "updateApp\",\n\"name\":\"%s", name);
    }
    snprintf(header, sizeof header, "{\n\"command\":\"%s\",\n\"md5\":\"%s\",\n\"size\":%" PRIu32 "\n}",
             command, md5, size);
    for (const char* next = header; *next != '\0'; next++)
    {
        Emit((uint8_t)*next);
    }
}

void output_StartSection(const char* name, const char* md5, bool isToBeCompressed)
{
    if (SectionCount == MAX_SECTIONS)
    {
        fail("the patch has more than %d sections", MAX_SECTIONS);
    }
    RequireHeaderText(name, MAX_NAME_BYTES);
    RequireHeaderText(md5, MAX_MD5_BYTES);
    if (SectionCount == 0)
    {
        sha256_Start(&Content);
    }
    sha256_Add(&Content, name, strlen(name) + 1);
    sha256_Add(&Content, md5, strlen(md5) + 1);
    EmitHeader(name, md5, PayloadSizes[SectionCount]);
    PayloadSize = 0;
    IsCompressing = isToBeCompressed;
    if (IsCompressing)
    {
        bzip2_Start(Emit);
    }
}

void output_SendTo(Destination destination)
{
    SentTo = destination;
}

void output_Put(const void* bytes, size_t size)
{
    void (*put)(uint8_t) = IsCompressing ? bzip2_Put : Emit;
    if (SentTo & TO_DIGEST)
    {
        sha256_Add(&Content, bytes, size);
    }
    for (size_t at = 0; (SentTo & TO_PACK) && at < size; at++)
    {
        put(((const uint8_t*)bytes)[at]);
    }
}

void output_EndSection(void)
{
    if (IsCompressing)
    {
        bzip2_Finish();
    }
    if (!IsRehearsing && PayloadSize != PayloadSizes[SectionCount])
    {
        fail("an installed file changed while it was being read");
    }
    PayloadSizes[SectionCount++] = PayloadSize;
}

void output_Placeholder(const char* name, const char* md5)
{
    output_StartSection(name, md5, false);
    Emit('*');
    output_EndSection();
}

bool output_HasDigest(const uint8_t* expected)
{
    uint8_t digest[SHA256_BYTES];
    sha256_Finish(&Content, digest);
    return SectionCount > 0 && memcmp(digest, expected, sizeof digest) == 0;
}

void output_EndRehearsal(void)
{
    IsRehearsing = false;
    SectionCount = 0;
}

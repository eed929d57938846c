#include "patchfile.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "report.h"

#define MAGIC "MKLIVEP"
#define MAGIC_BYTES (sizeof MAGIC - 1)
#define VERSION 1
#define CHECKSUM_BYTES 4
#define HASH_BYTES 32

typedef struct
{
    const char* path;
    const char* next;
    size_t left;
} Reader;

static void requireWhole(const Reader* reader, bool isWhole)
{
    if (!isWhole) report_Fail("'%s' is damaged; copy it again", reader->path);
}

static Reader take(Reader* reader, size_t size)
{
    requireWhole(reader, size <= reader->left);
    Reader part = {reader->path, reader->next, size};
    reader->next += size;
    reader->left -= size;
    return part;
}

static uint32_t takeNumber(Reader* reader)
{
    const uint8_t* bytes = (const uint8_t*)take(reader, 4).next;
    return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static Reader takeBlob(Reader* reader)
{
    return take(reader, takeNumber(reader));
}

static const char* takeText(Reader* reader)
{
    Reader text = takeBlob(reader);
    requireWhole(reader, text.left > 0 && text.next[text.left - 1] == '\0');
    return text.next;
}

PatchFile patchfile_Read(const char* path)
{
    PatchFile patch = {.content = files_Read(path)};
    if (!patch.content.bytes) report_Fail("cannot read '%s': %s", path, strerror(errno));
    if (strncmp(patch.content.bytes, MAGIC, MAGIC_BYTES) != 0)
    {
        report_Fail("'%s' is not a live patch; 'mk live patch' makes one", path);
    }
    Reader reader = {path, patch.content.bytes + MAGIC_BYTES, patch.content.size - MAGIC_BYTES};
    unsigned version = (uint8_t)*take(&reader, 1).next;
    if (version != VERSION) report_Fail("'%s' is in format %u, and this hcuapply reads format %d", path, version, VERSION);
    requireWhole(&reader, takeNumber(&reader) == patch.content.size);
    take(&reader, CHECKSUM_BYTES + 2 * HASH_BYTES);
    takeBlob(&reader);

    patch.count = takeNumber(&reader);
    requireWhole(&reader, patch.count <= reader.left);
    patch.programs = calloc(patch.count + 1, sizeof *patch.programs);
    if (!patch.programs) report_Fail("out of memory");
    for (uint32_t i = 0; i < patch.count; i++)
    {
        Reader program = takeBlob(&reader);
        patch.programs[i].app = takeText(&program);
        patch.programs[i].executable = takeText(&program);
    }
    return patch;
}

#include "decode.h"

#include <string.h>

#include "base.h"
#include "fail.h"
#include "fingerprint.h"
#include "model.h"
#include "output.h"
#include "patchfile.h"
#include "steps.h"
#include "tar.h"

#define APPS_FOLDER "/legato/apps/"
#define LINK_MODE 0777

static size_t EntryCount;
static uint64_t UnpackedBytes;

static void Spend(uint64_t size)
{
    UnpackedBytes += size;
    if (++EntryCount > MAX_ENTRIES || UnpackedBytes > MAX_UNPACKED_BYTES)
    {
        fail("the patch holds more than %d files or %llu bytes", MAX_ENTRIES, MAX_UNPACKED_BYTES);
    }
}

static const char* ReadTarget(uint64_t tag, const char* path)
{
    static char target[sizeof APPS_FOLDER + sizeof(Text)];
    if (tag == ENTRY_LINK)
    {
        model_ReadText(target, sizeof(Text));
        return target;
    }
    const char* slash = strrchr(path, '/');
    strcpy(target, APPS_FOLDER);
    base_GetAppMd5(slash ? slash + 1 : path, target + strlen(APPS_FOLDER));
    return target;
}

// The pack gets the installed file, stripped or not, and the digest gets what is the same in both.
static void PutKeptCode(const char* section, TarEntry entry)
{
    uint8_t check[FINGERPRINT_CHECK_BYTES];
    uint8_t fingerprint[SHA256_BYTES];
    for (size_t at = 0; at < sizeof check; at++)
    {
        check[at] = model_ReadRawByte();
    }
    entry.size = (uint64_t)base_Open(section, entry.path);
    Spend(entry.size);
    static Text appMd5;
    appMd5[0] = '\0';
    if (section[0] != '\0')
    {
        base_GetAppMd5(section, appMd5);
    }
    fingerprint_OfSource(entry.path, entry.size, appMd5, check, fingerprint);

    output_SendTo(TO_PACK);
    tar_PutHeader(&entry);
    steps_PutCopy(0, entry.size);
    tar_PutPadding(entry.size);

    output_SendTo(TO_DIGEST);
    entry.size = sizeof fingerprint;
    tar_PutHeader(&entry);
    output_Put(fingerprint, sizeof fingerprint);
    tar_PutPadding(entry.size);
    output_SendTo(TO_BOTH);
}

static void DecodeEntry(uint64_t tag, const char* section, const char* path, uint64_t mtime)
{
    TarEntry entry = { .type = TAR_LINK, .path = path, .target = "", .mode = LINK_MODE, .mtime = mtime };
    if (tag == ENTRY_LINK || tag == ENTRY_KEPT_LINK)
    {
        entry.target = ReadTarget(tag, path);
    }
    else
    {
        entry.type = tag == ENTRY_FOLDER ? TAR_FOLDER : TAR_FILE;
        entry.mode = (unsigned)model_ReadNumber(FIELD_MODE, MAX_MODE);
    }
    if (tag == ENTRY_KEPT_CODE)
    {
        PutKeptCode(section, entry);
        return;
    }
    if (tag == ENTRY_FILE)
    {
        entry.size = model_ReadNumber(FIELD_SIZE, MAX_UNPACKED_BYTES);
    }
    else if (tag == ENTRY_KEPT_FILE)
    {
        entry.size = (uint64_t)base_Open(section, path);
    }

    Spend(entry.size);
    tar_PutHeader(&entry);
    if (tag == ENTRY_FILE)
    {
        steps_PutFile(section, path, entry.size);
    }
    else if (tag == ENTRY_KEPT_FILE)
    {
        steps_PutCopy(0, entry.size);
    }
    tar_PutPadding(entry.size);
}

static void DecodeEntries(const char* section)
{
    static Text path;
    path[0] = '\0';
    uint64_t mtime = model_ReadNumber(FIELD_SIZE, MAX_MTIME);
    uint64_t lastTag = patchfile_Version() >= 2 ? ENTRY_KEPT_CODE : ENTRY_KEPT_FILE;
    uint64_t tag;
    while ((tag = model_ReadNumber(FIELD_ENTRY, lastTag)) != ENTRY_END)
    {
        size_t shared = (size_t)model_ReadNumber(FIELD_SHARED, strlen(path));
        model_ReadText(path + shared, sizeof path - shared);
        DecodeEntry(tag, section, path, mtime);
    }
    tar_PutEnd();
}

static void DecodeSection(uint64_t tag)
{
    static Text name;
    static Text md5;
    static Text version;
    model_ReadText(name, sizeof name);
    if (tag == SECTION_KEPT)
    {
        base_GetAppMd5(name, md5);
        output_Placeholder(name, md5);
        return;
    }
    model_ReadText(md5, sizeof md5);
    // A device ignores the version in a header, so it is left out.
    model_ReadText(version, sizeof version);

    output_StartSection(name, md5, tag == SECTION_BUILT);
    if (tag == SECTION_BUILT)
    {
        DecodeEntries(name);
    }
    else
    {
        uint64_t size = model_ReadNumber(FIELD_SIZE, MAX_UNPACKED_BYTES);
        Spend(size);
        steps_PutRaw(size);
    }
    output_EndSection();
}

void decode_Sections(void)
{
    patchfile_Rewind();
    model_Reset();
    EntryCount = 0;
    UnpackedBytes = 0;
    uint64_t tag;
    while ((tag = model_ReadNumber(FIELD_SECTION, SECTION_VERBATIM)) != SECTION_END)
    {
        DecodeSection(tag);
    }
    if (!output_HasDigest(patchfile_ContentDigest()))
    {
        FAIL_WRONG_BASE("the files that it gives have a wrong SHA-256");
    }
}

#include "base.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "fail.h"

// How far an edit looks back. The window starts that much earlier, so that looking back does not move it.
#define LOOK_BACK 8

static const char* Root;
static int Source = -1;
static int64_t SourceSize;
static uint8_t Window[16384];
static int64_t WindowStart;
static int64_t WindowEnd;

void base_SetRoot(const char* folder)
{
    Root = folder;
}

static bool StartsWith(const char* text, const char* start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

// No part is empty, "." or "..".
static bool IsPlainPath(const char* path)
{
    for (;;)
    {
        size_t length = strcspn(path, "/");
        if (length <= 2 && strspn(path, ".") == length)
        {
            return false;
        }
        if (path[length] == '\0')
        {
            return true;
        }
        path += length + 1;
    }
}

static bool IsKeptOnDevice(const char* section, const char* path)
{
    if (!IsPlainPath(path))
    {
        return false;
    }
    if (section[0] == '\0')
    {
        return StartsWith(path, "bin/") || StartsWith(path, "lib/") || StartsWith(path, "modules/");
    }
    return strcmp(path, "root.cfg") == 0 || StartsWith(path, "read-only/");
}

static void Locate(Text place, const char* folder, const char* name, const char* rest)
{
    if (snprintf(place, sizeof(Text), "%s/%s/%s/%s", Root, folder, name, rest) >= (int)sizeof(Text))
    {
        fail("the path of '%s' is too long", rest);
    }
}

void base_GetAppMd5(const char* app, Text md5)
{
    static Text place;
    static Text target;
    if (!IsPlainPath(app) || strchr(app, '/'))
    {
        FAIL_MISREAD("it names an app that cannot exist");
    }
    Locate(place, "systems/current", "apps", app);
    ssize_t length = readlink(place, target, sizeof target - 1);
    if (length < 0)
    {
        FAIL_WRONG_BASE("%s: %s", place, strerror(errno));
    }
    target[length] = '\0';

    // The link leads into /legato, wherever the root is, so only its last part is used.
    const char* slash = strrchr(target, '/');
    strcpy(md5, slash ? slash + 1 : target);
    Locate(place, "apps", md5, "");
    if (access(place, F_OK) != 0)
    {
        FAIL_WRONG_BASE("%s: %s", place, strerror(errno));
    }
}

int64_t base_Open(const char* section, const char* path)
{
    static Text place;
    static Text md5;
    if (!IsKeptOnDevice(section, path))
    {
        FAIL_MISREAD("it names a file that a device does not keep");
    }
    if (section[0] == '\0')
    {
        Locate(place, "systems", "current", path);
    }
    else
    {
        base_GetAppMd5(section, md5);
        Locate(place, "apps", md5, path);
    }
    if (Source >= 0)
    {
        close(Source);
    }
    struct stat status;
    Source = open(place, O_RDONLY | O_NONBLOCK);
    if (Source < 0 || fstat(Source, &status) != 0)
    {
        FAIL_WRONG_BASE("%s: %s", place, strerror(errno));
    }
    if (!S_ISREG(status.st_mode))
    {
        FAIL_WRONG_BASE("%s is not a regular file", place);
    }
    WindowStart = WindowEnd = 0;
    SourceSize = status.st_size;
    return SourceSize;
}

uint8_t base_ByteAt(int64_t position)
{
    if (position < 0 || position >= SourceSize)
    {
        return 0;
    }
    if (position < WindowStart || position >= WindowEnd)
    {
        WindowStart = position > LOOK_BACK ? position - LOOK_BACK : 0;
        ssize_t count = pread(Source, Window, sizeof Window, (off_t)WindowStart);
        WindowEnd = WindowStart + count;
        if (position >= WindowEnd)
        {
            fail("cannot read an installed file: %s", count < 0 ? strerror(errno) : "it has become shorter");
        }
    }
    return Window[position - WindowStart];
}

const uint8_t* base_Map(void)
{
    void* bytes = mmap(NULL, (size_t)SourceSize, PROT_READ, MAP_PRIVATE, Source, 0);
    if (bytes == MAP_FAILED)
    {
        fail("cannot read an installed file: %s", strerror(errno));
    }
    return bytes;
}

void base_Unmap(const uint8_t* bytes)
{
    munmap((void*)bytes, (size_t)SourceSize);
}

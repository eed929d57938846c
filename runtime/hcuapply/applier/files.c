#include "files.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

/// A process takes no more.
#define MOST_BYTES (256u << 20)

/// To the end, since neither a pipe nor a file in /proc knows its size. Gives an error number.
static int readAll(FILE* file, Content* content)
{
    for (size_t room = 4096; room <= MOST_BYTES; room *= 2)
    {
        char* larger = realloc(content->bytes, room + 1);
        if (!larger) return ENOMEM;
        content->bytes = larger;
        content->size += fread(larger + content->size, 1, room - content->size, file);
        larger[content->size] = '\0';
        if (content->size < room) return ferror(file) ? errno : 0;
    }
    return EFBIG;
}

Content files_Read(const char* path)
{
    Content content = {NULL, 0};
    FILE* file = fopen(path, "rb");
    if (!file) return content;
    int error = readAll(file, &content);
    fclose(file);
    if (!error) return content;
    free(content.bytes);
    errno = error;
    return (Content){NULL, 0};
}

Content files_ReadOfProcess(int pid, const char* name)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/%s", pid, name);
    return files_Read(path);
}

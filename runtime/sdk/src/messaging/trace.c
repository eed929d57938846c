// Copies a client's messages to standard error, where `mk run --trace` decodes them.

#include "../basics/heap.h"
#include "trace.h"
#include "types.h"

#include <sys/syscall.h>

/// A line must be written in one piece, so a long message takes several.
#define TRACED_BYTES_PER_LINE 256

static bool isTracing;

__attribute__((constructor)) static void readTraceSetting(void) {
    isTracing = getenv("LE_IPC_TRACE") != NULL;
}

void trace_Frame(const Session* session, const char* direction, const Frame* frame) {
    if (!isTracing) return;
    int savedErrno = errno;
    const uint8_t* body = frame->body;
    size_t done = 0;
    do {
        char digits[2 * TRACED_BYTES_PER_LINE + 1] = "";
        for (size_t i = 0; i < TRACED_BYTES_PER_LINE && done < frame->length; i++) {
            snprintf(digits + 2 * i, 3, "%02x", body[done++]);
        }
        char* line = heap_Format("\036IPC\t%ld\t%s\t%s\t%s\t%u\t%u\t%u\t%s\n", (long)syscall(SYS_gettid),
                                 session->interface.name, session->interface.protocol->id, direction,
                                 (unsigned)frame->type, (unsigned)frame->transaction,
                                 (unsigned)frame->length, digits);
        bool isWritten = TEMP_FAILURE_RETRY(write(STDERR_FILENO, line, strlen(line))) > 0;
        free(line);
        if (!isWritten) break;
    } while (done < frame->length);
    errno = savedErrno;
}

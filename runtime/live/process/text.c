// Text that grows in a pool: answers, and files read whole.

typedef struct {
    Pool* pool;
    /// Ends in a zero, once there is any.
    char* bytes;
    size_t length;
    size_t capacity;
    /// Memory ran out, so something is missing.
    bool isCut;
} Text;

/// Room for `count` more bytes, or NULL.
static char* text_Reserve(Text* text, size_t count) {
    if (text->isCut) return NULL;
    if (text->length + count >= text->capacity) {
        size_t capacity = 2 * text->length + count + PAGE;
        char* bytes = pool_Allocate(text->pool, capacity);
        text->isCut = !bytes;
        if (!bytes) return NULL;
        if (text->length) memcpy(bytes, text->bytes, text->length);
        text->bytes = bytes;
        text->capacity = capacity;
    }
    return text->bytes + text->length;
}

__attribute__((format(printf, 2, 3))) static void text_Add(Text* text, const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t count = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char* room = text_Reserve(text, count);
    if (!room) return;
    va_start(arguments, format);
    vsnprintf(room, count + 1, format, arguments);
    va_end(arguments);
    text->length += count;
}

/// False with errno set if the file cannot be read.
static bool text_AddFile(Text* text, const char* path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) return false;
    ssize_t count;
    do {
        char* room = text_Reserve(text, PAGE);
        errno = ENOMEM;
        count = room ? TEMP_FAILURE_RETRY(read(file, room, text->capacity - text->length - 1)) : -1;
        if (count > 0) text->length += (size_t)count;
    } while (count > 0);
    int error = errno;
    close(file);
    errno = error;
    return count == 0;
}

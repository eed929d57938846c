#include "steps.h"

#include "base.h"
#include "fail.h"
#include "model.h"
#include "output.h"

#define NOT_OPEN -1

// The file being made. Until a step names another, its source is the installed file of the same path.
typedef struct
{
    const char* section;
    const char* path;
    uint64_t left;
    int64_t sourceSize;
    int64_t position;
} Making;

static void Put(uint8_t byte)
{
    output_Put(&byte, 1);
}

void steps_PutCopy(int64_t position, uint64_t length)
{
    for (; length > 0; length--)
    {
        Put(base_ByteAt(position++));
    }
}

void steps_PutRaw(uint64_t length)
{
    for (; length > 0; length--)
    {
        Put(model_ReadRawByte());
    }
}

static void PutLiteral(uint64_t length)
{
    for (; length > 0; length--)
    {
        Put(model_ReadLiteralByte());
    }
}

static void PutEdit(int64_t position, uint64_t length)
{
    Surroundings old = { .carry = 0 };
    for (; length > 0; length--, position++)
    {
        old.position = (uint32_t)position;
        old.before = old.after = 0;
        for (int distance = EDIT_MARGIN; distance > 0; distance--)
        {
            old.before = old.before << 8 | base_ByteAt(position - distance);
            old.after = old.after << 8 | base_ByteAt(position + distance);
        }
        old.byte = base_ByteAt(position);
        uint32_t sum = old.byte + model_ReadDelta(&old);
        Put((uint8_t)sum);
        old.carry = sum >> 8;
    }
}

static int64_t SourceSize(Making* file)
{
    if (file->sourceSize == NOT_OPEN)
    {
        file->sourceSize = base_Open(file->section, file->path);
    }
    return file->sourceSize;
}

static void Advance(Making* file, uint64_t length)
{
    if (length > file->left)
    {
        FAIL_WRONG_BASE("'%s' comes out too long", file->path);
    }
    file->left -= length;
    file->position += (int64_t)length;
}

static void PutIndented(Making* file)
{
    uint64_t spaces = model_ReadNumber(FIELD_LENGTH, MAX_INDENT);
    int64_t size = SourceSize(file);
    for (int64_t at = 0; at < size; at++)
    {
        uint8_t byte = base_ByteAt(at);
        uint64_t added = byte == '\n' && at + 1 < size ? spaces : 0;
        Advance(file, 1 + added);
        Put(byte);
        for (; added > 0; added--)
        {
            Put(' ');
        }
    }
}

static void PutBytes(Making* file, uint64_t step)
{
    uint64_t length = model_ReadNumber(FIELD_LENGTH, step == STEP_COPY ? MAX_UNPACKED_BYTES : MAX_STEP_BYTES);
    int64_t from = file->position;
    Advance(file, length);
    if ((step == STEP_COPY || step == STEP_EDIT) && (from < 0 || file->position > SourceSize(file)))
    {
        FAIL_WRONG_BASE("the source of '%s' is shorter than it should be", file->path);
    }
    switch (step)
    {
        case STEP_COPY:
            steps_PutCopy(from, length);
            break;
        case STEP_EDIT:
            PutEdit(from, length);
            break;
        case STEP_RAW:
            steps_PutRaw(length);
            break;
        default:
            PutLiteral(length);
    }
}

static void ChangeSource(Making* file)
{
    static Text section;
    static Text path;
    model_ReadText(section, sizeof section);
    model_ReadText(path, sizeof path);
    file->sourceSize = base_Open(section, path);
    file->position = 0;
}

// The lowest bit of the number is its sign.
static void Seek(Making* file)
{
    int64_t number = (int64_t)model_ReadNumber(FIELD_SEEK, UINT64_MAX);
    file->position += number % 2 == 0 ? number / 2 : -(number + 1) / 2;
}

void steps_PutFile(const char* section, const char* path, uint64_t size)
{
    Making file = { .section = section, .path = path, .left = size, .sourceSize = NOT_OPEN };
    while (file.left > 0)
    {
        uint64_t step = model_ReadNumber(FIELD_STEP, STEP_INDENTED);
        switch (step)
        {
            case STEP_SOURCE:
                ChangeSource(&file);
                break;
            case STEP_SEEK:
                Seek(&file);
                break;
            case STEP_INDENTED:
                PutIndented(&file);
                break;
            default:
                PutBytes(&file, step);
        }
    }
}

// Reads a patch without trusting it. It knows nothing of the process, so it can be fuzzed alone.
// What it returns points into the bytes that it was given.

#include "reader.h"

#include <string.h>

#include "../unit.h"

#define PATCH_MAGIC "MKLIVEP"
#define MAX_IMAGE_BYTES (256u << 20)
#define NUMBER_BYTES 4
#define REFERENCE_BYTES (3 * NUMBER_BYTES)

/// After the first problem, every read gives zeroes and empty lists.
typedef struct {
    const uint8_t* next;
    size_t left;
    Allocator allocator;
    const Program* program;
    ReadProblem problem;
} PatchReader;

static void patch_Fail(PatchReader* reader, const char* code, const char* reason) {
    if (!reader->problem.code) reader->problem = (ReadProblem){code, reason};
    reader->left = 0;
}

static bool patch_Require(PatchReader* reader, bool holds, const char* reason) {
    if (!holds) patch_Fail(reader, "damaged", reason);
    return !reader->problem.code;
}

static const uint8_t* patch_Bytes(PatchReader* reader, size_t count) {
    if (!patch_Require(reader, count <= reader->left, "it ends too early")) return NULL;
    const uint8_t* bytes = reader->next;
    reader->next += count;
    reader->left -= count;
    return bytes;
}

static uint32_t patch_Number(PatchReader* reader) {
    const uint8_t* bytes = patch_Bytes(reader, NUMBER_BYTES);
    if (!bytes) return 0;
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static bool patch_Flag(PatchReader* reader) {
    uint32_t value = patch_Number(reader);
    return patch_Require(reader, value <= 1, "it has an unknown flag") && value;
}

static Blob patch_Blob(PatchReader* reader) {
    uint32_t size = patch_Number(reader);
    const uint8_t* bytes = patch_Bytes(reader, size);
    return (Blob){bytes, bytes ? size : 0};
}

static const char* patch_Text(PatchReader* reader) {
    Blob blob = patch_Blob(reader);
    bool ended = blob.size > 0 && memchr(blob.bytes, 0, blob.size) == blob.bytes + blob.size - 1;
    return patch_Require(reader, ended, "a name is not ended") ? (const char*)blob.bytes : "";
}

/// `leastBytes` is the size of the shortest item. It keeps a false count from costing much memory.
static void* patch_StartList(PatchReader* reader, uint32_t* count, size_t itemSize, size_t leastBytes) {
    static uint64_t none;
    *count = 0;
    uint32_t claimed = patch_Number(reader);
    if (!patch_Require(reader, claimed <= reader->left / leastBytes, "a list is longer than the file") || claimed == 0) return &none;
    void* items = claimed <= SIZE_MAX / itemSize ? reader->allocator.allocate(reader->allocator.context, claimed * itemSize) : NULL;
    if (!items) {
        patch_Fail(reader, "system", "there is no memory for it");
        return &none;
    }
    *count = claimed;
    return items;
}

#define READ_LIST(reader, list, leastBytes, readItem)                                               \
    do {                                                                                            \
        (list).items = patch_StartList(reader, &(list).count, sizeof *(list).items, leastBytes);    \
        for (uint32_t i = 0; i < (list).count && !(reader)->problem.code; i++) (list).items[i] = readItem(reader); \
    } while (0)

static Reference patch_UncheckedReference(PatchReader* reader) {
    Reference reference;
    reference.kind = patch_Number(reader);
    reference.index = patch_Number(reader);
    reference.place = patch_Number(reader);
    return reference;
}

static bool patch_HasTarget(const Program* program, Reference reference) {
    switch (reference.kind) {
        case REFERENCE_NOTHING:
            return true;
        case REFERENCE_BASE:
            return reference.index < program->base.count;
        case REFERENCE_IMAGE:
            return reference.index < program->images.count && reference.place <= program->images.items[reference.index].size;
        case REFERENCE_IMPORT:
            return reference.index < program->imports.count;
        default:
            return false;
    }
}

static void patch_RequireTarget(PatchReader* reader, Reference reference) {
    if (!reader->problem.code) patch_Require(reader, patch_HasTarget(reader->program, reference), "a reference leads nowhere");
}

static Reference patch_Reference(PatchReader* reader) {
    Reference reference = patch_UncheckedReference(reader);
    patch_RequireTarget(reader, reference);
    return reference;
}

static bool patch_Within(uint64_t offset, uint64_t size, uint64_t start, uint64_t end) {
    return offset >= start && offset + size <= end;
}

typedef enum { IN_CODE, IN_DATA, IN_EITHER } ImagePart;

static void patch_RequireInImage(PatchReader* reader, Reference reference, uint32_t size, ImagePart part) {
    if (!patch_Require(reader, reference.kind == REFERENCE_IMAGE, "new code or data is not in an image")) return;
    const Image* image = &reader->program->images.items[reference.index];
    bool isThumb = part == IN_CODE && reader->program->cpu == PATCH_CPU_ARM && (reference.place & 1);
    uint32_t start = part == IN_DATA ? image->dataOffset : 0;
    uint32_t end = part == IN_CODE ? image->code.size : image->size;
    patch_Require(reader, patch_Within(reference.place - isThumb, size, start, end), "a symbol does not fit its image");
}

static const uint8_t* patch_Id(PatchReader* reader) {
    return patch_Bytes(reader, PATCH_ID_BYTES);
}

static uint32_t patch_BaseIndex(PatchReader* reader) {
    uint32_t index = patch_Number(reader);
    patch_Require(reader, index < reader->program->base.count, "it names a unit that its base lacks");
    return index;
}

static Import patch_Import(PatchReader* reader) {
    Import import;
    import.name = patch_Text(reader);
    import.version = patch_Text(reader);
    import.weak = patch_Flag(reader);
    return import;
}

/// Its target may be in a later image, so that is checked once all are read.
static Fixup patch_Fixup(PatchReader* reader) {
    Fixup fixup;
    fixup.kind = patch_Number(reader);
    fixup.offset = patch_Number(reader);
    fixup.target = patch_UncheckedReference(reader);
    fixup.addend = (int32_t)patch_Number(reader);
    patch_Require(reader, fixup.kind >= FIXUP_WORD && fixup.kind <= FIXUP_THREAD_OFFSET_32, "a fix-up is of an unknown kind");
    bool isWord = fixup.kind == FIXUP_WORD || fixup.kind == FIXUP_TLS_MODULE || fixup.kind == FIXUP_TLS_OFFSET ||
                  fixup.kind == FIXUP_THREAD_OFFSET;
    fixup.width = isWord && reader->program->cpu == PATCH_CPU_X86_64 ? 8 : 4;
    return fixup;
}

static Image patch_Image(PatchReader* reader) {
    Image image;
    image.nearUnit = patch_BaseIndex(reader);
    image.code = patch_Blob(reader);
    image.data = patch_Blob(reader);
    uint64_t dataOffset = ((uint64_t)image.code.size + PATCH_PAGE - 1) / PATCH_PAGE * PATCH_PAGE;
    uint64_t size = dataOffset + image.data.size + patch_Number(reader);
    patch_Require(reader, size <= MAX_IMAGE_BYTES, "an image is larger than 256 MB");
    image.dataOffset = (uint32_t)dataOffset;
    image.size = (uint32_t)size;
    image.unwindOffset = patch_Number(reader);
    image.unwindSize = patch_Number(reader);
    patch_Require(reader, patch_Within(image.unwindOffset, image.unwindSize, 0, image.code.size), "an unwind table does not fit its image");
    READ_LIST(reader, image.fixups, 3 * NUMBER_BYTES + REFERENCE_BYTES, patch_Fixup);
    FOR_EACH(fixup, image.fixups) {
        bool inCode = patch_Within(fixup->offset, fixup->width, 0, image.code.size);
        bool inData = patch_Within(fixup->offset, fixup->width, dataOffset, dataOffset + image.data.size);
        patch_Require(reader, inCode || inData, "a fix-up lies outside its image");
    }
    return image;
}

static AddedSymbol patch_Symbol(PatchReader* reader) {
    AddedSymbol symbol;
    symbol.name = patch_Text(reader);
    symbol.kind = patch_Number(reader);
    symbol.size = patch_Number(reader);
    symbol.place = patch_Reference(reader);
    patch_Require(reader, symbol.kind <= MK_LIVE_THREAD_LOCAL, "a symbol is of an unknown kind");
    if (symbol.place.kind == REFERENCE_IMAGE) {
        patch_Require(reader, symbol.kind != MK_LIVE_THREAD_LOCAL, "a thread-local variable is in an image");
        patch_RequireInImage(reader, symbol.place, symbol.size, symbol.kind == MK_LIVE_FUNCTION ? IN_CODE : IN_EITHER);
    }
    return symbol;
}

static AddedUnit patch_Unit(PatchReader* reader) {
    AddedUnit unit;
    unit.id = patch_Id(reader);
    unit.component = patch_Text(reader);
    unit.file = patch_Text(reader);
    READ_LIST(reader, unit.symbols, 3 * NUMBER_BYTES + REFERENCE_BYTES, patch_Symbol);
    return unit;
}

static Switch patch_Switch(PatchReader* reader) {
    Switch change;
    change.function = patch_Reference(reader);
    change.code = patch_Reference(reader);
    change.size = patch_Number(reader);
    patch_Require(reader, change.function.kind == REFERENCE_BASE, "it switches a function that is not in its base");
    patch_RequireInImage(reader, change.code, change.size, IN_CODE);
    return change;
}

static Copy patch_Copy(PatchReader* reader) {
    Copy copy;
    copy.oldOffset = patch_Number(reader);
    copy.newOffset = patch_Number(reader);
    copy.size = patch_Number(reader);
    copy.count = patch_Number(reader);
    copy.oldStride = patch_Number(reader);
    copy.newStride = patch_Number(reader);
    copy.inBits = patch_Flag(reader);
    // This also bounds the work: no count exceeds the size of the variable.
    bool apart = copy.size > 0 && copy.oldStride >= copy.size && copy.newStride >= copy.size;
    patch_Require(reader, copy.count <= 1 || apart, "the copies of a field overlap");
    return copy;
}

/// The end, in bytes, of the last piece that a copy touches on one side.
static uint64_t patch_Reach(const Copy* copy, uint32_t offset, uint32_t stride) {
    if (copy->count == 0) return 0;
    uint64_t end = (uint64_t)(copy->count - 1) * stride + offset + copy->size;
    return copy->inBits ? end / 8 + (end % 8 != 0) : end;
}

static Move patch_Move(PatchReader* reader) {
    Move move;
    move.from = patch_Reference(reader);
    move.to = patch_Reference(reader);
    move.size = patch_Number(reader);
    move.transformerMindsPointers = patch_Flag(reader);
    move.oldBytesNeeded = 0;
    patch_Require(reader, move.from.kind == REFERENCE_BASE, "it moves a variable that is not in its base");
    patch_RequireInImage(reader, move.to, move.size, IN_DATA);
    READ_LIST(reader, move.copies, 7 * NUMBER_BYTES, patch_Copy);
    FOR_EACH(copy, move.copies) {
        uint64_t oldReach = patch_Reach(copy, copy->oldOffset, copy->oldStride);
        uint64_t newReach = patch_Reach(copy, copy->newOffset, copy->newStride);
        patch_Require(reader, oldReach <= UINT32_MAX && newReach <= move.size, "a copy does not fit its variable");
        if (oldReach > move.oldBytesNeeded) move.oldBytesNeeded = (uint32_t)oldReach;
    }
    return move;
}

static Transformer patch_Transformer(PatchReader* reader) {
    Transformer transformer;
    transformer.name = patch_Text(reader);
    transformer.function = patch_Reference(reader);
    transformer.argument = patch_Reference(reader);
    patch_RequireInImage(reader, transformer.function, 1, IN_CODE);
    return transformer;
}

static Guard patch_Guard(PatchReader* reader) {
    Guard guard;
    guard.name = patch_Text(reader);
    guard.start = patch_Reference(reader);
    guard.size = patch_Number(reader);
    return guard;
}

static Direction patch_Direction(PatchReader* reader) {
    Direction direction;
    direction.whyNot = patch_Text(reader);
    direction.whyNotLazily = patch_Text(reader);
    READ_LIST(reader, direction.guards, 2 * NUMBER_BYTES + REFERENCE_BYTES, patch_Guard);
    direction.frames = patch_Blob(reader);
    return direction;
}

static ReadProblem patch_Finish(PatchReader* reader) {
    patch_Require(reader, reader->left == 0, "it has bytes left over");
    return reader->problem;
}

static ReadProblem patch_ReadProgram(Blob blob, Allocator allocator, Program* program) {
    memset(program, 0, sizeof *program);
    PatchReader state = {blob.bytes, blob.size, allocator, program, {NULL, NULL}};
    PatchReader* reader = &state;
    program->app = patch_Text(reader);
    program->executable = patch_Text(reader);
    program->cpu = patch_Number(reader);
    patch_Require(reader, program->cpu == PATCH_CPU_X86_64 || program->cpu == PATCH_CPU_ARM, "it is for an unknown CPU");
    READ_LIST(reader, program->base, PATCH_ID_BYTES, patch_Id);
    READ_LIST(reader, program->imports, 3 * NUMBER_BYTES, patch_Import);
    READ_LIST(reader, program->images, 7 * NUMBER_BYTES, patch_Image);
    if (reader->problem.code) return reader->problem;
    FOR_EACH(image, program->images) {
        FOR_EACH(fixup, image->fixups) patch_RequireTarget(reader, fixup->target);
    }
    READ_LIST(reader, program->dropped, NUMBER_BYTES, patch_BaseIndex);
    READ_LIST(reader, program->added, PATCH_ID_BYTES + 3 * NUMBER_BYTES, patch_Unit);
    READ_LIST(reader, program->switches, 2 * REFERENCE_BYTES + NUMBER_BYTES, patch_Switch);
    READ_LIST(reader, program->moves, 2 * REFERENCE_BYTES + 3 * NUMBER_BYTES, patch_Move);
    READ_LIST(reader, program->transformers, NUMBER_BYTES + 2 * REFERENCE_BYTES, patch_Transformer);
    program->forward = patch_Direction(reader);
    program->backward = patch_Direction(reader);
    return patch_Finish(reader);
}

static uint32_t patch_Crc32(const uint8_t* bytes, size_t size) {
    uint32_t table[256];
    for (uint32_t byte = 0; byte < 256; byte++) {
        table[byte] = byte;
        for (int bit = 0; bit < 8; bit++) table[byte] = (table[byte] >> 1) ^ (table[byte] & 1 ? 0xedb88320u : 0);
    }
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) crc = (crc >> 8) ^ table[(crc ^ bytes[i]) & 0xff];
    return ~crc;
}

static ReadProblem patch_ReadFile(Blob blob, Allocator allocator, PatchFile* file) {
    memset(file, 0, sizeof *file);
    PatchReader state = {blob.bytes, blob.size, allocator, NULL, {NULL, NULL}};
    PatchReader* reader = &state;
    // The version takes the place of the string's zero.
    const uint8_t* start = patch_Bytes(reader, sizeof PATCH_MAGIC);
    if (!start || memcmp(start, PATCH_MAGIC, strlen(PATCH_MAGIC)) != 0) return (ReadProblem){"damaged", "it is not a live patch"};
    if (start[strlen(PATCH_MAGIC)] != PATCH_VERSION) return (ReadProblem){"format", "it is in a format that this program does not know"};

    uint32_t length = patch_Number(reader);
    uint32_t crc = patch_Number(reader);
    patch_Require(reader, length <= blob.size, "it ends too early");
    patch_Require(reader, length == blob.size, "it has bytes left over");
    patch_Require(reader, crc == patch_Crc32(reader->next, reader->left), "its checksum is wrong");
    file->baseHash = patch_Bytes(reader, PATCH_HASH_BYTES);
    file->resultHash = patch_Bytes(reader, PATCH_HASH_BYTES);
    patch_Blob(reader);  // The report.
    READ_LIST(reader, file->programs, NUMBER_BYTES, patch_Blob);
    return patch_Finish(reader);
}

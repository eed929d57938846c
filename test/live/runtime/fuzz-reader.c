// Feeds the patch reader with damaged files, and uses all that it accepts as the loader would.
//
//   Seeded:     gcc -fsanitize=address,undefined fuzz-reader.c && ./a.out COUNT PATCH...
//   libFuzzer:  clang -DLIBFUZZER -fsanitize=fuzzer,address,undefined fuzz-reader.c && ./a.out FOLDER-OF-PATCHES

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "../../../runtime/live/patch/reader.c"

// Of the code for stacks, only the part that reads a plan is here.
#pragma GCC diagnostic ignored "-Wunused-function"
#define memory_Allocate(size) calloc(1, size)
#define memory_Free free
#include "../../../runtime/live/frames/tables.h"
#include "../../../runtime/live/frames/plan.c"

#define CHECKED_FROM 16

typedef struct Block {
    struct Block* next;
    max_align_t bytes[];
} Block;

static void* allocate(void* blocks, size_t size) {
    Block* block = calloc(1, sizeof *block + size);
    block->next = *(Block**)blocks;
    *(Block**)blocks = block;
    return block->bytes;
}

static volatile size_t Sink;
static long AcceptedCount;
static long SiteCount;

static void useText(const char* text) {
    Sink += strlen(text);
}

static void useBytes(const uint8_t* bytes, size_t size) {
    if (size) Sink += bytes[0] + bytes[size - 1];
}

static void useReference(const Program* program, Reference reference, uint64_t size) {
    assert(reference.kind <= REFERENCE_IMPORT);
    if (reference.kind == REFERENCE_BASE) useBytes(program->base.items[reference.index], PATCH_ID_BYTES);
    if (reference.kind == REFERENCE_IMPORT) useText(program->imports.items[reference.index].name);
    // One byte is Thumb's bit.
    if (reference.kind == REFERENCE_IMAGE) assert(reference.place + size <= program->images.items[reference.index].size + 1ull);
}

static void useImage(const Program* program, const Image* image) {
    useBytes(program->base.items[image->nearUnit], PATCH_ID_BYTES);
    useBytes(image->code.bytes, image->code.size);
    useBytes(image->data.bytes, image->data.size);
    if (image->unwindSize) useBytes(image->code.bytes + image->unwindOffset, image->unwindSize);
    assert(image->code.size <= image->dataOffset && (uint64_t)image->dataOffset + image->data.size <= image->size);
    FOR_EACH(fixup, image->fixups) {
        assert((uint64_t)fixup->offset + fixup->width <= image->size);
        useReference(program, fixup->target, 0);
    }
}

static void useMove(const Program* program, const Move* move) {
    useReference(program, move->from, 0);
    useReference(program, move->to, move->size);
    FOR_EACH(copy, move->copies) {
        if (copy->count == 0) continue;
        uint64_t perByte = copy->inBits ? 8 : 1;
        assert(copy->newOffset + (copy->count - 1ull) * copy->newStride + copy->size <= move->size * perByte);
        assert(copy->oldOffset + (copy->count - 1ull) * copy->oldStride + copy->size <= move->oldBytesNeeded * perByte);
    }
}

static uintptr_t resolveAnything(void* context, uint32_t kind, uint32_t index, uint32_t detail) {
    (void)context, (void)kind, (void)index, (void)detail;
    return 4096;
}

#define USE_ROWS(table, rows) useBytes((const uint8_t*)((table) + (rows).first), (rows).count * sizeof *(table))

static void useSite(const FramesPlan* plan, const FramesSite* site) {
    Sink += FramesReturnAddress(plan, &plan->sites[site->target]);
    useText(plan->texts + site->reason);
    USE_ROWS(plan->saves, site->saves);
    USE_ROWS(plan->places, site->places);
    USE_ROWS(plan->pointers, site->pointers);
    USE_ROWS(plan->steps, site->shiftSteps);
    USE_ROWS(plan->steps, site->convertSteps);
    SiteCount++;
}

static void useFrames(Blob blob) {
    FramesPlan* plan = FramesLoad(blob.bytes, blob.size, resolveAnything, NULL);
    if (!plan) return;
    for (uint32_t i = 0; i < plan->count.functions; i++) {
        useText(plan->texts + plan->functions[i].name);
        useText(plan->texts + plan->functions[i].reason);
    }
    for (uint32_t i = 0; i < plan->count.places; i++) {
        useText(plan->texts + plan->places[i].name);
        useText(plan->texts + plan->places[i].pin);
    }
    for (uint32_t i = 0; i < plan->count.pointers; i++) useText(plan->texts + plan->pointers[i].name);
    for (uint32_t i = 0; i < plan->count.sites; i++) useSite(plan, &plan->sites[i]);
    FramesUnload(plan);
}

static void useDirection(const Program* program, const Direction* direction) {
    useText(direction->whyNot);
    useText(direction->whyNotLazily);
    useFrames(direction->frames);
    FOR_EACH(guard, direction->guards) {
        useText(guard->name);
        useReference(program, guard->start, 0);
    }
}

static void useProgram(const Program* program) {
    useText(program->app);
    useText(program->executable);
    FOR_EACH(import, program->imports) useText(import->version);
    FOR_EACH(image, program->images) useImage(program, image);
    FOR_EACH(index, program->dropped) useBytes(program->base.items[*index], PATCH_ID_BYTES);
    FOR_EACH(unit, program->added) {
        useBytes(unit->id, PATCH_ID_BYTES);
        useText(unit->component);
        useText(unit->file);
        FOR_EACH(symbol, unit->symbols) {
            useText(symbol->name);
            useReference(program, symbol->place, symbol->size);
        }
    }
    FOR_EACH(change, program->switches) {
        useReference(program, change->function, 0);
        useReference(program, change->code, change->size);
    }
    FOR_EACH(move, program->moves) useMove(program, move);
    FOR_EACH(transformer, program->transformers) {
        useText(transformer->name);
        useReference(program, transformer->function, 1);
        useReference(program, transformer->argument, 0);
    }
    useDirection(program, &program->forward);
    useDirection(program, &program->backward);
    AcceptedCount++;
}

/// The length and checksum are mended first, or hardly any input would get past them.
int LLVMFuzzerTestOneInput(const uint8_t* input, size_t size) {
    uint8_t* bytes = memcpy(malloc(size), input, size);
    if (size >= CHECKED_FROM) {
        uint32_t seal[2] = {(uint32_t)size, patch_Crc32(bytes + CHECKED_FROM, size - CHECKED_FROM)};
        memcpy(bytes + CHECKED_FROM - sizeof seal, seal, sizeof seal);
    }
    Block* blocks = NULL;
    Allocator allocator = {allocate, &blocks};
    PatchFile file;
    if (!patch_ReadFile((Blob){bytes, (uint32_t)size}, allocator, &file).code) {
        useBytes(file.resultHash, PATCH_HASH_BYTES);
        FOR_EACH(blob, file.programs) {
            Program program;
            if (!patch_ReadProgram(*blob, allocator, &program).code) useProgram(&program);
        }
    }
    for (Block* next; blocks; blocks = next) {
        next = blocks->next;
        free(blocks);
    }
    free(bytes);
    return 0;
}

#ifndef LIBFUZZER
static size_t damage(uint8_t* bytes, size_t size) {
    static const uint32_t edges[] = {0, 1, 2, 3, 8, 4096, INT32_MAX, 1u << 31, UINT32_MAX - 3, UINT32_MAX};
    for (int count = 1 + rand() % 3; count > 0; count--) {
        size_t place = (size_t)rand() % (size - sizeof *edges);
        if (rand() % 2) bytes[place] ^= (uint8_t)(1 << rand() % 8);
        else memcpy(bytes + place, &edges[(size_t)rand() % (sizeof edges / sizeof *edges)], sizeof *edges);
    }
    return rand() % 16 ? size : (size_t)rand() % size;
}

int main(int count, char** arguments) {
    static uint8_t whole[1 << 20], damaged[sizeof whole];
    long tried = 0;
    srand(1);
    for (int i = 2; i < count; i++) {
        FILE* file = fopen(arguments[i], "rb");
        size_t size = fread(whole, 1, sizeof whole, file);
        fclose(file);
        for (long round = atol(arguments[1]); round > 0; round--, tried++) {
            LLVMFuzzerTestOneInput(damaged, damage(memcpy(damaged, whole, size), size));
        }
    }
    printf("{\"tried\": %ld, \"accepted\": %ld, \"sites\": %ld}\n", tried, AcceptedCount, SiteCount);
    return 0;
}
#endif

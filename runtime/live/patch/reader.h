// A live patch as values. docs/live-patch-format.md describes the bytes.
// The reader checks all that can be checked without the process: lengths, counts, and places inside the patch.
#ifndef MK_LIVE_READER_H
#define MK_LIVE_READER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PATCH_VERSION 1
#define PATCH_HASH_BYTES 32
#define PATCH_ID_BYTES 16
#define PATCH_PAGE 4096u
#define PATCH_CPU_X86_64 62
#define PATCH_CPU_ARM 40

typedef struct {
    const uint8_t* bytes;
    uint32_t size;
} Blob;

typedef enum { REFERENCE_NOTHING, REFERENCE_BASE, REFERENCE_IMAGE, REFERENCE_IMPORT } ReferenceKind;

typedef struct {
    uint32_t kind;
    /// Of a unit of the base, an image or an import.
    uint32_t index;
    /// A symbol of the unit, which only the process can check, or an offset in the image.
    uint32_t place;
} Reference;

typedef struct {
    const char* name;
    const char* version;
    bool weak;
} Import;

typedef enum {
    FIXUP_WORD = 1,
    FIXUP_RELATIVE_32,
    FIXUP_ABSOLUTE_32,
    FIXUP_TLS_MODULE,
    FIXUP_TLS_OFFSET,
    FIXUP_TLS_OFFSET_32,
    FIXUP_THREAD_OFFSET,
    FIXUP_THREAD_OFFSET_32,
} FixupKind;

typedef struct {
    uint32_t kind;
    uint32_t offset;
    /// In bytes.
    uint32_t width;
    Reference target;
    int32_t addend;
} Fixup;

#define LIST_OF(Type) \
    struct {          \
        Type* items;  \
        uint32_t count; \
    }

#define FOR_EACH(item, list) \
    for (__typeof__(*(list).items)* item = (list).items; item != (list).items + (list).count; item++)

typedef struct {
    uint32_t nearUnit;
    Blob code;
    Blob data;
    uint32_t dataOffset;
    /// Up to the end of the zeroes.
    uint32_t size;
    uint32_t unwindOffset;
    uint32_t unwindSize;
    LIST_OF(Fixup) fixups;
} Image;

typedef struct {
    const char* name;
    uint32_t kind;
    uint32_t size;
    Reference place;
} AddedSymbol;

typedef struct {
    const uint8_t* id;
    const char* component;
    const char* file;
    LIST_OF(AddedSymbol) symbols;
} AddedUnit;

typedef struct {
    Reference function;
    Reference code;
    uint32_t size;
} Switch;

typedef struct {
    uint32_t oldOffset;
    uint32_t newOffset;
    uint32_t size;
    uint32_t count;
    uint32_t oldStride;
    uint32_t newStride;
    bool inBits;
} Copy;

typedef struct {
    Reference from;
    Reference to;
    uint32_t size;
    bool transformerMindsPointers;
    LIST_OF(Copy) copies;
    /// How many bytes of the old variable the copies reach, which only the process can check.
    uint32_t oldBytesNeeded;
} Move;

typedef struct {
    const char* name;
    Reference function;
    Reference argument;
} Transformer;

typedef struct {
    const char* name;
    Reference start;
    uint32_t size;
} Guard;

typedef struct {
    const char* whyNot;
    const char* whyNotLazily;
    LIST_OF(Guard) guards;
    Blob frames;
} Direction;

typedef struct {
    const char* app;
    const char* executable;
    uint32_t cpu;
    LIST_OF(const uint8_t*) base;
    LIST_OF(Import) imports;
    LIST_OF(Image) images;
    LIST_OF(uint32_t) dropped;
    LIST_OF(AddedUnit) added;
    LIST_OF(Switch) switches;
    LIST_OF(Move) moves;
    LIST_OF(Transformer) transformers;
    Direction forward;
    Direction backward;
} Program;

typedef struct {
    const uint8_t* baseHash;
    const uint8_t* resultHash;
    LIST_OF(Blob) programs;
} PatchFile;

/// Gives zeroed memory, or NULL.
typedef struct {
    void* (*allocate)(void* context, size_t size);
    void* context;
} Allocator;

/// `code` is one of the protocol's, and NULL if all is well.
typedef struct {
    const char* code;
    const char* reason;
} ReadProblem;

#endif

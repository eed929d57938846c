#include "fingerprint.h"

#include <string.h>

#include "base.h"
#include "elffile.h"

#define STEADY_SECTION_FLAGS (SHF_WRITE | SHF_ALLOC | SHF_EXECINSTR)
#define SIGNATURE_END "~Module signature appended~\n"

// The piece in hand, and the sum of those before it. It is a sum because strip may put sections in another order.
static Sha256 Hash;
static uint8_t Sum[SHA256_BYTES];

static void EndPiece(void)
{
    uint8_t digest[SHA256_BYTES];
    sha256_Finish(&Hash, digest);
    for (size_t at = 0; at < sizeof Sum; at++)
    {
        Sum[at] = (uint8_t)(Sum[at] + digest[at]);
    }
    sha256_Start(&Hash);
}

static void AddNumber(uint64_t value)
{
    uint8_t bytes[8];
    for (size_t at = 0; at < sizeof bytes; at++)
    {
        bytes[at] = (uint8_t)(value >> 8 * at);
    }
    sha256_Add(&Hash, bytes, sizeof bytes);
}

static void AddText(const char* text)
{
    sha256_Add(&Hash, text, strlen(text) + 1);
}

static bool IsLoaded(ElfSection section)
{
    return (section.flags & SHF_ALLOC) && section.size > 0;
}

// Strip may rework the others.
static bool IsSteadySegment(uint64_t type)
{
    return type == PT_DYNAMIC || type == PT_INTERP || type == PT_TLS || type == PT_GNU_EH_FRAME ||
           type == PT_ARM_EXIDX || type == PT_GNU_STACK;
}

static bool Loads(const ElfSegment* segment, const ElfSection* section)
{
    uint64_t start = section->address - segment->address;
    uint64_t end = start + section->size;
    if (segment->type != PT_LOAD || section->address < segment->address || end > segment->memorySize)
    {
        return false;
    }
    return section->type == SHT_NOBITS || (section->offset == segment->offset + start && end <= segment->fileSize);
}

static uint64_t AccessTo(const ElfFile* file, const ElfSection* section)
{
    for (uint64_t index = 0; index < file->segmentCount; index++)
    {
        ElfSegment segment = elffile_Segment(file, index);
        if (Loads(&segment, section))
        {
            return segment.flags;
        }
    }
    return 0;
}

static void AddSegments(const ElfFile* file)
{
    for (uint64_t index = 0; index < file->segmentCount; index++)
    {
        ElfSegment segment = elffile_Segment(file, index);
        if (IsSteadySegment(segment.type))
        {
            AddNumber(segment.type);
            AddNumber(segment.flags);
            AddNumber(segment.address);
            AddNumber(segment.memorySize);
            EndPiece();
        }
    }
}

static void AddSections(const ElfFile* file)
{
    for (uint64_t index = 0; index < file->sectionCount; index++)
    {
        ElfSection section = elffile_Section(file, index);
        if (!IsLoaded(section))
        {
            continue;
        }
        AddText(elffile_SectionName(file, index));
        AddNumber(section.flags & STEADY_SECTION_FLAGS);
        AddNumber(section.address);
        AddNumber(section.size);
        AddNumber(file->type == ET_REL ? section.alignment : AccessTo(file, &section));
        if (section.type != SHT_NOBITS)
        {
            sha256_Add(&Hash, elffile_Bytes(file, section.offset, section.size), (size_t)section.size);
        }
        EndPiece();
    }
}

// Strip numbers symbols and sections anew, so they go in by name.
static void AddRelocations(const ElfFile* file, const ElfSection* symbols)
{
    for (uint64_t index = 0; index < file->sectionCount; index++)
    {
        ElfSection table = elffile_Section(file, index);
        bool holdsRelocations = (table.type == SHT_REL || table.type == SHT_RELA) && table.size > 0;
        if (!holdsRelocations || table.info >= file->sectionCount || !IsLoaded(elffile_Section(file, table.info)))
        {
            continue;
        }
        AddText(elffile_SectionName(file, table.info));
        ElfRelocation relocation;
        for (uint64_t at = 0; elffile_Relocation(file, &table, at, &relocation); at++)
        {
            ElfSymbol symbol = elffile_Symbol(file, symbols, relocation.symbol);
            AddNumber(relocation.offset);
            AddNumber(relocation.type);
            AddText(symbol.name);
            AddText(elffile_SectionName(file, symbol.section));
            AddNumber(symbol.value);
            AddNumber(symbol.isWeak);
            sha256_Add(&Hash, relocation.addend, relocation.addendBytes);
        }
        EndPiece();
    }
}

// A section of no type if there are none.
static ElfSection FindSymbols(const ElfFile* file)
{
    for (uint64_t index = 0; index < file->sectionCount; index++)
    {
        ElfSection section = elffile_Section(file, index);
        if (section.type == SHT_SYMTAB)
        {
            return section;
        }
    }
    return (ElfSection){ .type = SHT_NULL };
}

// Strip drops a module's signature.
static bool IsSigned(const ElfFile* file)
{
    const size_t length = strlen(SIGNATURE_END);
    return file->size >= length && memcmp(file->bytes + file->size - length, SIGNATURE_END, length) == 0;
}

static void RequireWhole(const ElfFile* file, const uint8_t* check)
{
    uint8_t digest[SHA256_BYTES];
    sha256_Start(&Hash);
    sha256_Add(&Hash, file->bytes, (size_t)file->size);
    sha256_Finish(&Hash, digest);
    if (memcmp(digest, check, FINGERPRINT_CHECK_BYTES) != 0)
    {
        elffile_Refuse(file);
    }
}

void fingerprint_OfSource(const char* path, uint64_t size, const char* appMd5,
                          const uint8_t check[FINGERPRINT_CHECK_BYTES], uint8_t fingerprint[SHA256_BYTES])
{
    const ElfFile file = elffile_Open(path, size > 0 ? base_Map() : NULL, size);
    const ElfSection symbols = FindSymbols(&file);
    // A kernel module has symbols either way.
    if (file.type == ET_REL ? IsSigned(&file) : symbols.type == SHT_SYMTAB)
    {
        RequireWhole(&file, check);
    }
    memset(Sum, 0, sizeof Sum);
    sha256_Start(&Hash);
    AddNumber(file.type);
    AddNumber(file.machine);
    AddNumber(file.entry);
    AddNumber(file.flags);
    AddText(appMd5);
    EndPiece();
    AddSegments(&file);
    AddSections(&file);
    if (file.type == ET_REL)
    {
        AddRelocations(&file, &symbols);
    }
    memcpy(fingerprint, Sum, sizeof Sum);
    base_Unmap(file.bytes);
}

// Reads the tables of an ELF file in memory, of any word size and byte order. Anything outside the file is a failure.
#pragma once

#include <elf.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct
{
    const char* path;
    const uint8_t* bytes;
    uint64_t size;
    unsigned wordBytes;
    bool isBigEndian;
    uint64_t type, machine, entry, flags;
    uint64_t segmentsAt, segmentCount;
    uint64_t sectionsAt, sectionCount, namesSection;
} ElfFile;

typedef struct
{
    uint64_t nameAt, type, flags, address, offset, size, link, info, alignment;
} ElfSection;

typedef struct
{
    uint64_t type, flags, offset, address, fileSize, memorySize;
} ElfSegment;

typedef struct
{
    const char* name;
    uint64_t section, value;
    bool isWeak;
} ElfSymbol;

typedef struct
{
    uint64_t offset, type, symbol;
    // As it stands in the file. Empty where the addend is in the code itself.
    const uint8_t* addend;
    unsigned addendBytes;
} ElfRelocation;

ElfFile elffile_Open(const char* path, const uint8_t* bytes, uint64_t size);
__attribute__((noreturn)) void elffile_Refuse(const ElfFile* file);

const uint8_t* elffile_Bytes(const ElfFile* file, uint64_t offset, uint64_t size);
ElfSegment elffile_Segment(const ElfFile* file, uint64_t index);
ElfSection elffile_Section(const ElfFile* file, uint64_t index);

// Empty for an index that stands for no section, as that of an absolute symbol does.
const char* elffile_SectionName(const ElfFile* file, uint64_t index);

ElfSymbol elffile_Symbol(const ElfFile* file, const ElfSection* table, uint64_t index);

// False past the end of the table.
bool elffile_Relocation(const ElfFile* file, const ElfSection* table, uint64_t index, ElfRelocation* relocation);

#include "elffile.h"

#include <string.h>

#include "fail.h"

void elffile_Refuse(const ElfFile* file)
{
    FAIL_WRONG_BASE("'%s' is neither the old file nor a stripped copy of it", file->path);
}

const uint8_t* elffile_Bytes(const ElfFile* file, uint64_t offset, uint64_t size)
{
    if (offset > file->size || size > file->size - offset)
    {
        elffile_Refuse(file);
    }
    return file->bytes + offset;
}

static uint64_t Number(const ElfFile* file, uint64_t offset, unsigned size)
{
    const uint8_t* bytes = elffile_Bytes(file, offset, size);
    uint64_t value = 0;
    for (unsigned at = 0; at < size; at++)
    {
        value = value << 8 | bytes[file->isBigEndian ? at : size - 1 - at];
    }
    return value;
}

static const char* String(const ElfFile* file, uint64_t section, uint64_t at)
{
    ElfSection table = elffile_Section(file, section);
    const uint8_t* strings = elffile_Bytes(file, table.offset, table.size);
    if (at >= table.size || !memchr(strings + at, 0, (size_t)(table.size - at)))
    {
        elffile_Refuse(file);
    }
    return (const char*)strings + at;
}

ElfFile elffile_Open(const char* path, const uint8_t* bytes, uint64_t size)
{
    ElfFile file = { .path = path, .bytes = bytes, .size = size };
    if (memcmp(elffile_Bytes(&file, 0, EI_NIDENT), ELFMAG, SELFMAG) != 0)
    {
        elffile_Refuse(&file);
    }
    unsigned word = bytes[EI_CLASS] == ELFCLASS64 ? 8 : 4;
    file.wordBytes = word;
    file.isBigEndian = bytes[EI_DATA] == ELFDATA2MSB;
    file.type = Number(&file, 16, 2);
    file.machine = Number(&file, 18, 2);
    file.entry = Number(&file, 24, word);
    file.segmentsAt = Number(&file, 24 + word, word);
    file.sectionsAt = Number(&file, 24 + 2 * word, word);
    file.flags = Number(&file, 24 + 3 * word, 4);
    file.segmentCount = Number(&file, 32 + 3 * word, 2);
    file.sectionCount = Number(&file, 36 + 3 * word, 2);
    file.namesSection = Number(&file, 38 + 3 * word, 2);
    return file;
}

ElfSegment elffile_Segment(const ElfFile* file, uint64_t index)
{
    unsigned word = file->wordBytes;
    uint64_t at = file->segmentsAt + index * (8 + 6 * word);
    return (ElfSegment){
        .type = Number(file, at, 4),
        .flags = Number(file, at + (word == 8 ? 4 : 24), 4),
        .offset = Number(file, at + word, word),
        .address = Number(file, at + 2 * word, word),
        .fileSize = Number(file, at + 4 * word, word),
        .memorySize = Number(file, at + 5 * word, word),
    };
}

ElfSection elffile_Section(const ElfFile* file, uint64_t index)
{
    if (index >= file->sectionCount)
    {
        elffile_Refuse(file);
    }
    unsigned word = file->wordBytes;
    uint64_t at = file->sectionsAt + index * (16 + 6 * word);
    return (ElfSection){
        .nameAt = Number(file, at, 4),
        .type = Number(file, at + 4, 4),
        .flags = Number(file, at + 8, word),
        .address = Number(file, at + 8 + word, word),
        .offset = Number(file, at + 8 + 2 * word, word),
        .size = Number(file, at + 8 + 3 * word, word),
        .link = Number(file, at + 8 + 4 * word, 4),
        .info = Number(file, at + 12 + 4 * word, 4),
        .alignment = Number(file, at + 16 + 4 * word, word),
    };
}

const char* elffile_SectionName(const ElfFile* file, uint64_t index)
{
    return index < file->sectionCount ? String(file, file->namesSection, elffile_Section(file, index).nameAt) : "";
}

ElfSymbol elffile_Symbol(const ElfFile* file, const ElfSection* table, uint64_t index)
{
    bool isWide = file->wordBytes == 8;
    unsigned entryBytes = isWide ? 24 : 16;
    if (index >= table->size / entryBytes)
    {
        elffile_Refuse(file);
    }
    uint64_t at = table->offset + index * entryBytes;
    return (ElfSymbol){
        .name = String(file, table->link, Number(file, at, 4)),
        .section = Number(file, at + (isWide ? 6 : 14), 2),
        .value = Number(file, at + file->wordBytes, file->wordBytes),
        .isWeak = ELF32_ST_BIND(Number(file, at + (isWide ? 4 : 12), 1)) == STB_WEAK,
    };
}

bool elffile_Relocation(const ElfFile* file, const ElfSection* table, uint64_t index, ElfRelocation* relocation)
{
    unsigned word = file->wordBytes;
    unsigned addendBytes = table->type == SHT_RELA ? word : 0;
    unsigned entryBytes = 2 * word + addendBytes;
    if (index >= table->size / entryBytes)
    {
        return false;
    }
    uint64_t at = table->offset + index * entryBytes;
    uint64_t info = Number(file, at + word, word);
    *relocation = (ElfRelocation){
        .offset = Number(file, at, word),
        .type = word == 8 ? ELF64_R_TYPE(info) : ELF32_R_TYPE(info),
        .symbol = word == 8 ? ELF64_R_SYM(info) : ELF32_R_SYM(info),
        .addend = elffile_Bytes(file, at + 2 * word, addendBytes),
        .addendBytes = addendBytes,
    };
    return true;
}

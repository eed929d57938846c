// What becomes of a file in a stripped flash image. Each file in which `nm` finds symbols goes through `strip`,
// with --strip-unneeded if its name ends in `.ko`.
import type { Content } from "../host/content.ts";
import {
  type ElfFile,
  FILE_TYPES,
  inspectElf,
  isLoaded,
  LOADED_SEGMENT,
  SECTION_TYPES,
  type Section,
} from "./file.ts";

export interface Range {
  readonly start: number;
  readonly end: number;
}

const ARCHIVE_MAGIC = "!<arch>\n";

export function hasSymbols(file: ElfFile): boolean {
  return file.sectionsOf(SECTION_TYPES.symbols).length > 0;
}

/** Whether it still runs once it is stripped. An object file that is no kernel module loses its relocations. */
export function keepsItsCode(name: string, content: Content): boolean {
  return (
    inspectElf(
      content,
      (file) => isProgram(file) || (file.type === FILE_TYPES.object && name.endsWith(".ko")),
    ) ?? false
  );
}

/** In order, the parts that strip leaves in their places. Nothing if it does not touch the file at all. */
export function rangesSparedByStrip(name: string, content: Content): Range[] | undefined {
  if (content.read(0, Math.min(content.size, ARCHIVE_MAGIC.length)).toString("latin1") === ARCHIVE_MAGIC)
    return [];
  if (!inspectElf(content, hasSymbols)) return undefined;
  if (!keepsItsCode(name, content)) return [];
  const ranges = inspectElf(content, (file) => {
    return joined(file, isProgram(file) ? unmovedInProgram(file) : unmovedInObject(file));
  });
  return ranges ?? [];
}

function isProgram({ type }: ElfFile): boolean {
  return type === FILE_TYPES.program || type === FILE_TYPES.shared;
}

/**
 * Strip lays a file out afresh, each segment at the first offset that suits its address. Linkers do the same, but
 * a tool that edits a linked file may not, and then all from there on moves.
 */
function unmovedInProgram(file: ElfFile): Section[] {
  const stored = file.sections.filter((section) => isLoaded(section) && section.type !== SECTION_TYPES.zeros);
  const unmoved: Section[] = [];
  let end = file.headersEnd;
  for (const { type, offset, address, fileSize, alignment } of file.segments()) {
    if (type !== LOADED_SEGMENT || fileSize === 0) continue;
    const holdsHeaders = offset === 0 && unmoved.length === 0;
    if (!holdsHeaders && offset !== firstOffset(end, address, alignment)) break;
    for (
      let section = stored[unmoved.length];
      section && section.offset < offset + fileSize;
      section = stored[unmoved.length]
    ) {
      if (section.offset < end || section.offset - offset !== section.address - address) return unmoved;
      unmoved.push(section);
      end = section.offset + section.size;
    }
  }
  return unmoved;
}

/** Strip packs sections in their order, with relocations last. All after the first that it may drop can move. */
function unmovedInObject(file: ElfFile): Section[] {
  const unmoved: Section[] = [];
  let end = file.headersEnd;
  for (const section of file.sections) {
    const { type, size, offset, alignment } = section;
    if (size === 0 || type === SECTION_TYPES.rel || type === SECTION_TYPES.rela) continue;
    if (!isLoaded(section) || type === SECTION_TYPES.zeros || offset !== firstOffset(end, 0, alignment))
      break;
    unmoved.push(section);
    end = offset + size;
  }
  return unmoved;
}

/** The first from `least` on that lies as far into a block of `alignment` bytes as `address` does. */
function firstOffset(least: number, address: number, alignment: number): number {
  const block = Math.max(1, alignment);
  return least + ((((address - least) % block) + block) % block);
}

/** Strip fills the gaps between sections with zeros, so a gap that has only those is spared as well. */
function joined(file: ElfFile, sections: readonly Section[]): Range[] {
  const ranges: Range[] = [];
  for (const { offset, size } of sections) {
    if (offset + size > file.size) break;
    const last = ranges.at(-1);
    const joins =
      last && file.bytesOf({ offset: last.end, size: offset - last.end }).every((byte) => byte === 0);
    if (joins) ranges.pop();
    ranges.push({ start: joins ? last.start : offset, end: offset + size });
  }
  return ranges;
}

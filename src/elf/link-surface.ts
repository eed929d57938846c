// Of a shared library, GNU ld reads little but the dynamic symbols. Most edits leave all of that as it was.

import { createHash } from "node:crypto";
import { type ElfFile, type ElfSymbol, FILE_TYPES, inspectElf, SECTION_TYPES } from "./file.ts";

/** What the linker copies from a library, acts on, or complains of. */
const READ_SECTIONS =
  /^\.(?:dynstr|gnu\.version(?:_[dr])?|gnu\.warning.*|note\.(?!gnu\.build-id$).*|\w+\.attributes|MIPS\.abiflags)$/;
/** Of the dynamic section: names of libraries and of folders, and flags. The other entries are addresses and sizes. */
const READ_TAGS = [1, 14, 15, 16, 29, 30, 0x6ffffefb, 0x6ffffefc, 0x6ffffffb, 0x7ffffffd, 0x7fffffff];
const ARM = 40;
/** The class, byte order and ABI, then the type and machine. */
const IDENTITY = { offset: 0, size: 20 };

/**
 * Equal for two libraries if GNU ld makes the same file against either, unless that file defines one of their
 * functions too: see `redefined`. Nothing if the file is no shared library.
 */
export function linkSurfaceOf(library: string): string | undefined {
  return inspectElf(library, (file) => {
    if (file.type !== FILE_TYPES.shared) return undefined;
    const hash = createHash("sha256").update(file.bytesOf(IDENTITY));
    const names = file.sectionNames();
    for (const [index, name] of names.entries()) {
      const section = file.sections[index];
      if (READ_SECTIONS.test(name)) hash.update(`${name} ${section?.size}\0`).update(file.bytesOf(section));
    }
    const tags = READ_TAGS.map((tag) => file.dynamicValues(tag));
    return hash.update(JSON.stringify([file.flags, tags, describeSymbols(file, names)])).digest("hex");
  });
}

/** In their own order, which sways that of the linker's tables. */
function describeSymbols(file: ElfFile, sectionNames: readonly string[]): unknown[] {
  const firstNames = new Map<string, string>();
  return file
    .symbols(SECTION_TYPES.dynamicSymbols)
    .map(({ name, traits, isFunction, section, value, size }) => {
      // The lowest bit of its address marks Thumb code.
      if (isFunction) return [name, traits, section !== 0, size > 0, file.machine === ARM && value % 2];
      const home = file.sections[section];
      if (section === 0 || !home) return [name, traits, section, size, value];
      // A program may get a copy of a variable, with the same alignment and the same other names.
      const place = `${section} ${value}`;
      if (!firstNames.has(place)) firstNames.set(place, name);
      const { type, flags, alignment } = home;
      const kindOfHome = [sectionNames[section], type, flags, alignment];
      return [name, traits, kindOfHome, size, value % (alignment || 1), firstNames.get(place)];
    });
}

/** The libraries with a function that `linked` defines too. If its own has no size, the linker gave it theirs. */
export function redefined(linked: string, libraries: readonly string[]): string[] {
  if (libraries.length === 0) return [];
  const definedIn = (path: string, ...tables: number[]): ElfSymbol[] | undefined =>
    inspectElf(path, (file) =>
      tables.flatMap((table) => file.symbols(table)).filter(({ section }) => section !== 0),
    );
  const own = definedIn(linked, SECTION_TYPES.symbols, SECTION_TYPES.dynamicSymbols);
  if (!own) return [...libraries];
  const names = new Set(own.map(({ name }) => name.replace(/@.*/, "")));
  return libraries.filter((library) => {
    const theirs = definedIn(library, SECTION_TYPES.dynamicSymbols) ?? [];
    return theirs.some(({ name, isFunction, size }) => isFunction && size > 0 && names.has(name));
  });
}

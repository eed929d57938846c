import { type ElfFile, inspectElf, SECTION_TYPES, type Section } from "./file.ts";

/** What the dynamic loader sees of a program or shared library. */
export interface Linkage {
  readonly exports: ReadonlySet<string>;
  /** Without weak ones, which may stay unresolved. */
  readonly imports: readonly string[];
  /** The names of the libraries that are loaded with it. */
  readonly needed: readonly string[];
}

const TAGS = { needed: 1, callRelocations: 23, bindNow: 24, flags: 30 } as const;
const BIND_NOW_FLAG = 8;
const BUILD_ID_NOTE = 3;

export function linkageOf(path: string): Linkage | undefined {
  return inspectElf(path, readLinkage);
}

export function readLinkage(file: ElfFile): Linkage {
  const exports = new Set<string>();
  const imports: string[] = [];
  for (const { name, binding, section } of file.symbols(SECTION_TYPES.dynamicSymbols)) {
    if (section !== 0 && binding !== "local") exports.add(name);
    if (section === 0 && binding === "global") imports.push(name);
  }
  const needed = file.sectionsOf(SECTION_TYPES.dynamic).flatMap((section) => {
    return file.dynamicValues(TAGS.needed).map(file.stringsOf(section));
  });
  return { exports, imports, needed };
}

export function isSanitizerLibrary(name: string): boolean {
  return /^lib(?:a|hwa|l|t|ub)san\.so/.test(name);
}

/** In hexadecimal. */
export function buildIdOf(path: string): string | undefined {
  return inspectElf(path, (file) => {
    const notes = file.sectionsOf(SECTION_TYPES.note).map((section) => file.bytesOf(section));
    const note = notes.find(
      (it) => it.toString("latin1", 12, 16) === "GNU\0" && file.int(it, 8) === BUILD_ID_NOTE,
    );
    return note?.toString("hex", 16, 16 + file.int(note, 4));
  });
}

/** The symbols without which a library cannot be loaded. A function that it only calls is sought at the call. */
export function symbolsBoundOnLoad(library: string): string[] {
  const names = inspectElf(library, (file) => {
    const [flags = 0] = file.dynamicValues(TAGS.flags);
    const isLazy = !(flags & BIND_NOW_FLAG) && file.dynamicValues(TAGS.bindNow).length === 0;
    const lazyTables = isLazy ? file.dynamicValues(TAGS.callRelocations) : [];
    const symbols = file.symbols(SECTION_TYPES.dynamicSymbols);
    return relocationSections(file)
      .filter(({ address }) => !lazyTables.includes(address))
      .flatMap((section) => file.relocations(section))
      .flatMap(({ symbol }) => symbols[symbol]?.name ?? []);
  });
  return names ?? [];
}

/** The symbols that the code of one function names, if the object file defines it. */
export function symbolsUsedBy(functionName: string, object: string): string[] {
  const names = inspectElf(object, (file) => {
    const symbols = file.symbols(SECTION_TYPES.symbols);
    const code = symbols.find(({ name }) => name === functionName);
    if (!code) return [];
    // The lowest bit of its address only marks Thumb code.
    const start = code.value - (code.value % 2);
    return relocationSections(file)
      .filter(({ info }) => info === code.section)
      .flatMap((section) => file.relocations(section))
      .filter(({ offset }) => offset >= start && offset < start + code.size)
      .flatMap(({ symbol }) => symbols[symbol]?.name ?? []);
  });
  return names ?? [];
}

function relocationSections(file: ElfFile): Section[] {
  return file.sectionsOf(SECTION_TYPES.rel, SECTION_TYPES.rela);
}

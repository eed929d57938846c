// The loaded sections of a marked object, with relocations that lead to the symbols of its table.
import { type ElfFile, type ElfSymbol, SECTION_TYPES, type Section } from "../../elf/file.ts";
import { type Fixup, fixupsOf } from "../../elf/relocations.ts";
import type { SectionKind, UnitRelocation, UnitSection } from "../description.ts";
import { isReadOnlyOnceRelocated } from "./assembly.ts";
import { isTableSection } from "./table.ts";

export interface Layout {
  readonly sections: readonly UnitSection[];
  /** Where each symbol of the table lies among `sections`. */
  readonly places: readonly { readonly section: number; readonly offset: number }[];
}

const FLAGS = { writable: 1, loaded: 2, code: 4, threadLocal: 0x400 } as const;
const COMMON_SECTION = 0xfff2;
const X86_64_MACHINE = 62;
/** An x86-64 instruction counts from its own end, which is that of its 4-byte operand. */
const OPERAND_BYTES = 4;

/** `listed` are those of the file's `symbols` that its table has, in that order. */
export function layoutOf(file: ElfFile, symbols: readonly ElfSymbol[], listed: readonly ElfSymbol[]): Layout {
  const names = file.sectionNames();
  const kinds = file.sections.map((section, index) => kindOf(section, names[index] ?? ""));
  const contents = file.sections.map((section, index) => {
    const isStored = kinds[index] && section.type !== SECTION_TYPES.zeros;
    const bytes = isStored ? file.bytesOf(section) : Buffer.alloc(0);
    return { bytes, fixups: isStored ? fixupsOf(file, index, bytes) : [] };
  });
  const used = [...listed, ...contents.flatMap(({ fixups }) => fixups.map(({ symbol }) => symbols[symbol]))];
  const usedSections = new Set(used.map((symbol) => symbol?.section));
  const kept = [...file.sections.entries()].filter(([index, { size }]) => {
    return kinds[index] && (size > 0 || usedSections.has(index));
  });
  const renumbered = new Map(kept.map(([index], at) => [index, at]));
  const resolve = resolver({ file, symbols, listed, kinds, renumbered });

  const sections: UnitSection[] = kept.map(([index, { size, alignment, link }]) => {
    const { bytes = Buffer.alloc(0), fixups = [] } = contents[index] ?? {};
    const kind = kinds[index] ?? "constant";
    const relocations = fixups.map((fixup) => resolve(fixup, kind));
    const describes = kind === "unwind" ? renumbered.get(link) : undefined;
    return { name: names[index] ?? "", kind, alignment: alignment || 1, size, bytes, relocations, describes };
  });
  const places = listed.map((symbol) => {
    const section = renumbered.get(symbol.section);
    if (section !== undefined) return { section, offset: offsetOf(file, symbol) };
    if (symbol.section !== COMMON_SECTION) throw new RangeError(`'${symbol.name}' is not loaded`);
    return { section: sections.push(commonSection(symbol)) - 1, offset: 0 };
  });
  return { sections, places };
}

export function isCommon({ section }: ElfSymbol): boolean {
  return section === COMMON_SECTION;
}

/** The value of a common symbol is its alignment. */
function commonSection({ name, size, value }: ElfSymbol): UnitSection {
  return {
    name: `.bss.${name}`,
    kind: "zeros",
    alignment: value,
    size,
    bytes: Buffer.alloc(0),
    relocations: [],
  };
}

/** Without the bit that marks Thumb code. */
export function offsetOf({ machine }: ElfFile, { value, isFunction }: ElfSymbol): number {
  return isFunction && machine !== X86_64_MACHINE ? value - (value % 2) : value;
}

/** Nothing for one that a description leaves out. */
function kindOf({ flags, type }: Section, name: string): SectionKind | undefined {
  if (!(flags & FLAGS.loaded) || type === SECTION_TYPES.note || isTableSection(name)) return undefined;
  if (flags & FLAGS.code) return "code";
  if (/^\.(?:eh_frame|ARM\.ex(?:idx|tab))/.test(name)) return "unwind";
  if (/^\.(?:(?:preinit|init|fini)_array|[cd]tors)(?:\.|$)/.test(name)) return "startup";
  const isZeros = type === SECTION_TYPES.zeros;
  if (flags & FLAGS.threadLocal) return isZeros ? "thread-zeros" : "thread-data";
  if (isZeros) return "zeros";
  return flags & FLAGS.writable && !isReadOnlyOnceRelocated(name) ? "data" : "constant";
}

interface Tables {
  readonly file: ElfFile;
  readonly symbols: readonly ElfSymbol[];
  readonly listed: readonly ElfSymbol[];
  readonly kinds: readonly (SectionKind | undefined)[];
  readonly renumbered: ReadonlyMap<number, number>;
}

/** The assembler refers to most local things by their section. This finds the symbol again. */
function resolver(tables: Tables): (fixup: Fixup, from: SectionKind) => UnitRelocation {
  const { file, symbols, listed, kinds, renumbered } = tables;
  const indices = new Map(listed.map((symbol, index) => [symbol, index]));
  /** By section and offset, the first symbol there. */
  const residents = new Map<number, Map<number, number>>();
  for (const [index, symbol] of [...listed.entries()].reverse()) {
    const inSection = residents.get(symbol.section) ?? new Map<number, number>();
    residents.set(symbol.section, inSection.set(offsetOf(file, symbol), index));
  }

  const residentFor = (symbol: ElfSymbol, addend: number, from: SectionKind): number | undefined => {
    const inSection = residents.get(symbol.section);
    if (kinds[symbol.section] !== "code") return inSection?.size === 1 ? inSection.get(0) : undefined;
    if (from === "unwind") return undefined;
    if (symbol.isFunction) return inSection?.get(offsetOf(file, symbol));
    // On ARM a reference to a function always names it.
    if (file.machine !== X86_64_MACHINE) return undefined;
    return (
      inSection?.get(symbol.value + addend + (from === "code" ? OPERAND_BYTES : 0)) ??
      inSection?.get(symbol.value + addend)
    );
  };

  return ({ offset, type, addend, symbol: symbolIndex }, from) => {
    const symbol = symbols[symbolIndex];
    if (!symbol) throw new RangeError("a relocation has no symbol");
    const listedAt = indices.get(symbol);
    if (listedAt !== undefined) return { offset, type, addend, target: { kind: "symbol", index: listedAt } };
    const section = renumbered.get(symbol.section);
    const isForLinker = symbol.isIndirect || (symbol.binding !== "local" && !symbol.name.startsWith(".L"));
    if (section === undefined || isForLinker) {
      const name = Buffer.from(symbol.name, "latin1").toString();
      return { offset, type, addend, target: { kind: "external", name, isWeak: symbol.binding === "weak" } };
    }
    const inSection = offsetOf(file, symbol) + addend;
    const index = residentFor(symbol, addend, from);
    const resident = listed[index ?? -1];
    if (index === undefined || !resident) {
      return { offset, type, addend: inSection, target: { kind: "section", index: section } };
    }
    return { offset, type, addend: inSection - offsetOf(file, resident), target: { kind: "symbol", index } };
  };
}

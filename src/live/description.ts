// What a `--live` build records of a program, so that a patch can be made from two builds and nothing else.
// A unit is one source file. Each function, variable and literal of a unit has a section to itself, unless the
// source itself puts several in one with `__attribute__((section))` or assembly.
import type { DataType, FrameBase, Local, TypeIndex } from "../elf/dwarf/types.ts";

/** Both are little-endian. "arm" is the 32-bit one, with ARM or Thumb code. */
export type LiveCpu = "x86-64" | "arm";

export interface ProgramDescription {
  readonly cpu: LiveCpu;
  /** The name of the executable. */
  readonly name: string;
  /** The executable first, then the library of each component, in the order of the link. */
  readonly modules: readonly ModuleDescription[];
}

/** One linked file. Hidden symbols bind only among its units. */
export interface ModuleDescription {
  /** That of its file, such as `libComponent_sensor.so`. */
  readonly name: string;
  readonly kind: "executable" | "library";
  readonly units: readonly UnitDescription[];
  /** A hash of each other thing that it is linked from, by a name to show: archives, libraries, flags. */
  readonly inputs: Readonly<Record<string, string>>;
}

export interface UnitDescription {
  /** 32 hexadecimal digits: the id in its table. Equal ids mean equal descriptions. */
  readonly id: string;
  /** The name of its component; for an executable `x`, `x_exe`. With `file`, it names the unit from build to build. */
  readonly component: string;
  /** From the folder of the component. */
  readonly file: string;
  /**
   * Why it cannot be patched. Such a unit has no no-ops and no types. Of C++, templates and inline functions are
   * not among its symbols.
   */
  readonly fixed?: "generated" | "c++";
  /** It is compiled at -O0 with frame pointers, since it may be on the stack at a manual update point. */
  readonly isUnoptimised: boolean;
  /** Those that are loaded, less the unit's table. */
  readonly sections: readonly UnitSection[];
  /** The functions and variables that it defines, in the order of its table. */
  readonly symbols: readonly UnitSymbol[];
  /** All that the unit uses, in casts and locals too. */
  readonly types: readonly DataType[];
  /** The types that it believes other units' symbols to have, as far as the compiler tells. */
  readonly declared: Readonly<Record<string, TypeIndex>>;
  /** The names of the types that its source may cast pointers to, which `types` does not show. */
  readonly pointedAt?: readonly string[];
  readonly allocations?: readonly Allocation[];
  /** Only an unoptimised unit has one: see frames/listing.ts. */
  readonly listing?: Buffer;
}

/** A call that allocates a block, or makes a pool of blocks, of a constant size. */
export interface Allocation {
  /** The caller. */
  readonly function: string;
  readonly allocator: string;
  readonly size: number;
}

export type SectionKind =
  | "code"
  /** Not written once it is relocated, so `.data.rel.ro` is one. */
  | "constant"
  | "data"
  | "zeros"
  | "thread-data"
  | "thread-zeros"
  /** `.eh_frame`, `.ARM.exidx*` and `.ARM.extab*`. */
  | "unwind"
  /** Lists of constructors and destructors. */
  | "startup";

export interface UnitSection {
  /** It may hold a number that the compiler chose, so compare keys and content instead. */
  readonly name: string;
  readonly kind: SectionKind;
  readonly alignment: number;
  readonly size: number;
  /** Empty for zeros. On ARM, the place of a relocation still holds the assembler's addend: overwrite that. */
  readonly bytes: Buffer;
  /** By offset. */
  readonly relocations: readonly UnitRelocation[];
  /** For `.ARM.exidx*`, the index of the code that it describes. */
  readonly describes?: number;
}

export interface UnitRelocation {
  readonly offset: number;
  /** ELF's number for it on this CPU. */
  readonly type: number;
  readonly target: RelocationTarget;
  /** ELF's A, from the start of the target. It is given here on ARM too, and has no Thumb bit. */
  readonly addend: number;
}

export type RelocationTarget =
  /** A variable of this unit, or the entry of a function. A function's calls of itself are among these. */
  | { readonly kind: "symbol"; readonly index: number }
  /** What has no symbol: a literal, a jump table, or a place inside the code of a function. */
  | { readonly kind: "section"; readonly index: number }
  /** Defined by another unit, a library or the linker. */
  | { readonly kind: "external"; readonly name: string; readonly isWeak: boolean };

/** In the order of `mk_live_SymbolKind` in runtime/live/unit.h. */
export const SYMBOL_KINDS = ["function", "variable", "constant", "thread-local"] as const;
export type SymbolKind = (typeof SYMBOL_KINDS)[number];

export interface UnitSymbol {
  /**
   * Unique in its unit, and the same from build to build: `count`, or `tick/count` for a static of `tick`.
   * Further statics of that name in `tick` are `tick/count#2` and so on, in the order of the source. What the
   * compiler made up goes by its first user, as in `table/__compound_literal`.
   */
  readonly key: string;
  /** The linker's name for it, such as `count.0`. */
  readonly name: string;
  readonly kind: SymbolKind;
  readonly binding: "local" | "global" | "weak";
  /** Other modules can bind to it. */
  readonly isExported: boolean;
  readonly section: number;
  /** In its section, with no Thumb bit. On ARM a function's spare bytes lie before it. Aliases share a place. */
  readonly offset: number;
  readonly size: number;
  readonly isThumb?: boolean;
  /** There is none for what the compiler made up, or assembly defines. */
  readonly type?: TypeIndex;
  readonly line?: number;
  /** Only a function has one. Where it is optimised, its locals have no place and no scope. */
  readonly frame?: Frame;
}

export interface Frame {
  readonly base?: FrameBase;
  /** Parameters first, then in the order of the source. */
  readonly locals: readonly Local[];
}

// The assembly of a unit's table: an `mk_live_Unit` of runtime/live/unit.h, and the constructor that registers it.
import { SYMBOL_KINDS, type UnitDescription } from "../description.ts";
import type { Definition } from "./assembly.ts";
import type { Dialect } from "./dialects.ts";

export type UnitIdentity = Pick<UnitDescription, "id" | "component" | "file" | "fixed" | "isUnoptimised">;

const VERSION = 1;
const FLAGS = { fixed: 1, unoptimised: 2 } as const;
const REGISTER = "mk_live_RegisterUnit";

/** The priority is one that programs may not use, and comes before that of the sanitizers. */
const SECTIONS = {
  names: ".rodata.mk.unit",
  table: ".data.rel.ro.mk.unit",
  code: ".text.mk.unit",
  constructors: ".init_array.00050",
} as const;

export function isTableSection(name: string): boolean {
  return Object.values<string>(SECTIONS).includes(name);
}

/** Labels that lead to the unit's own code, even where another definition takes over the function's name. */
export function boundsOf(name: string): { readonly entry: string; readonly end: string } {
  return { entry: `.Lmk.entry.${name}`, end: `.Lmk.end.${name}` };
}

export function tableAssembly(
  unit: UnitIdentity,
  symbols: readonly Definition[],
  dialect: Dialect,
): string[] {
  const { word } = dialect;
  const flags = (unit.fixed ? FLAGS.fixed : 0) | (unit.isUnoptimised ? FLAGS.unoptimised : 0);
  return [
    `.section ${SECTIONS.names},"a"`,
    `.Lmk.component: .byte ${[...Buffer.from(unit.component), 0].join()}`,
    `.Lmk.file: .byte ${[...Buffer.from(unit.file), 0].join()}`,
    ...symbols.map(({ name }, index) => `.Lmk.name${index}: .asciz "${name}"`),

    `.section ${SECTIONS.table},"aw"`,
    ".p2align 3",
    ".Lmk.symbols:",
    ...symbols.flatMap((symbol, index) => {
      const { address, size } = placeOf(symbol, dialect);
      return [`${word} ${address}, .Lmk.name${index}`, `.long ${size}, ${SYMBOL_KINDS.indexOf(symbol.kind)}`];
    }),
    `.weak ${REGISTER}`,
    `${word} ${REGISTER}`,
    ".Lmk.unit:",
    `.long ${VERSION}, ${flags}`,
    `.byte ${Buffer.from(unit.id, "hex").join()}`,
    `${word} .Lmk.component, .Lmk.file, .Lmk.symbols`,
    `.long ${symbols.length}`,
    ".p2align 3",

    `.section ${SECTIONS.code},"ax"`,
    ...dialect.registration(".Lmk.register", ".Lmk.unit"),
    `.section ${SECTIONS.constructors},"aw"`,
    `.p2align ${word === ".quad" ? 3 : 2}`,
    `${word} .Lmk.register`,
  ];
}

function placeOf(symbol: Definition, dialect: Dialect): { address: string; size: string | number } {
  const { name, kind, aliasOf = name } = symbol;
  if (kind !== "function") {
    return { address: kind === "thread-local" ? dialect.threadOffset(name) : name, size: symbol.size };
  }
  const { entry, end } = boundsOf(aliasOf);
  return { address: symbol.isThumb ? `${entry} + 1` : entry, size: `${end} - ${entry}` };
}

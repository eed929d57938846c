// Turns gcc's assembly into that of a unit which can be patched.
import { createHash } from "node:crypto";
import { fail } from "../../text/diagnostic.ts";
import type { LiveCpu } from "../description.ts";
import { appendListing } from "../frames/listing.ts";
import {
  type Assembly,
  bodyOf,
  type DefinedFunction,
  type Definition,
  functionsOf,
  NAME,
  parseAssembly,
} from "./assembly.ts";
import { DIALECTS, type Dialect } from "./dialects.ts";
import { boundsOf, tableAssembly, type UnitIdentity } from "./table.ts";

export interface Marked {
  readonly unit: UnitIdentity;
  /** In Latin-1. */
  readonly text: string;
  /** In the order of the unit's table. */
  readonly symbols: readonly Definition[];
}

/** Changes whenever the same assembly would be marked or described differently. */
const REVISION = 1;

/** What stands between a function's label and its code, and takes no room. The head of a loop is not among it. */
const PREAMBLE =
  /^(?:\.L(?:FB|ASANPC|VL|BB|BI|M)\d+:|\t\.(?:loc|file|cfi_(?:startproc|personality|lsda)|fnstart)\b|\t?[@#] )/;
const SYMBOL_IN_OPERANDS = new RegExp(String.raw`(?<![%@\w.\x80-\xff])(?!\$)${NAME}`, "g");
const WITHOUT_THUMB_2 = /^\t\.(?:arch armv[456](?!t2)|cpu arm(?:7|9|10|11(?!56)))/m;

export function markAssembly(text: string, cpu: LiveCpu, source: Omit<UnitIdentity, "id">): Marked {
  const { component, file, fixed, isUnoptimised } = source;
  const hash = createHash("sha256").update(JSON.stringify([REVISION, component, file, fixed, isUnoptimised]));
  const unit = { ...source, id: hash.update(text, "latin1").digest("hex").slice(0, 32) };
  const dialect = DIALECTS[cpu];
  const assembly = parseAssembly(text);
  const functions = functionsOf(assembly);
  if (!fixed && functions.some(({ isThumb }) => isThumb) && WITHOUT_THUMB_2.test(text)) {
    fail("not-updateable", `--live cannot patch the Thumb-1 code of '${file}'`, "add -C -marm");
  }

  const lines = [...assembly.lines];
  const prepend = (index: number, added: readonly string[]): void => {
    lines[index] = [...added, lines[index]].join("\n");
  };
  const selfNames = functions.flatMap((it) => keepSelfReferences(lines, it, assembly, dialect, unit.id));
  for (const definition of functions) {
    const { entry, end } = boundsOf(definition.name);
    prepend(definition.end, [`${end}:`]);
    if (!fixed) {
      const first = firstInstructionOf(definition, assembly);
      const hasLandingPad = assembly.lines[first] === "\tendbr64";
      prepend(hasLandingPad ? first + 1 : first, dialect.noOp(definition, hasLandingPad));
    }
    lines[definition.start] += `\n${entry}:`;
    if (!fixed) prepend(definition.start, dialect.beforeEntry(definition));
  }
  for (const { label, start, needsRelocating } of assembly.literals) {
    prepend(start, [
      needsRelocating ? `.section .data.rel.ro.mk${label},"aw"` : `.section .rodata.mk${label},"a"`,
    ]);
  }

  const symbols = assembly.definitions.filter(({ name }) => !/\.localalias(?:\.\d+)?$/.test(name));
  const marked = [...lines, ...selfNames, ...tableAssembly(unit, symbols, dialect), ""].join("\n");
  return { unit, text: isUnoptimised ? appendListing(marked, cpu) : marked, symbols };
}

function firstInstructionOf(definition: DefinedFunction, { lines }: Assembly): number {
  for (const index of bodyOf(definition)) if (!PREAMBLE.test(lines[index] ?? "")) return index;
  return definition.end;
}

/**
 * The assembler settles a function's references to itself, and leaves no relocation. A later version would then
 * take its own address for the function's. So they go through a weak name, whose definition this returns.
 */
function keepSelfReferences(
  lines: string[],
  definition: DefinedFunction,
  { definitions }: Assembly,
  dialect: Dialect,
  id: string,
): string[] {
  const { name, isThumb } = definition;
  const own = definitions
    .filter((it) => it.isBoundHere && (it.aliasOf ?? it.name) === name)
    .map((it) => it.name);
  const weakName = `.Lmk.self.${id.slice(0, 16)}.${name}`;
  let isUsed = false;
  for (const index of bodyOf(definition)) {
    const line = lines[index] ?? "";
    const start = own.some((it) => line.includes(it)) ? dialect.mayName.exec(line)?.[0] : undefined;
    if (start === undefined) continue;
    const operands = line
      .slice(start.length)
      .replace(SYMBOL_IN_OPERANDS, (it) => (own.includes(it) ? weakName : it));
    lines[index] = start + operands;
    isUsed ||= lines[index] !== line;
  }
  if (!isUsed) return [];
  return [
    `.weak ${weakName}`,
    `.hidden ${weakName}`,
    `${isThumb ? ".thumb_set" : ".set"} ${weakName}, ${name}`,
  ];
}

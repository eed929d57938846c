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
  parseAssembly,
} from "./assembly.ts";
import { DIALECTS } from "./dialects.ts";
import { keepSelfReferences } from "./self-references.ts";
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
const ID_BYTES = 16;

/** What stands between a function's label and its code, and takes no room. The head of a loop is not among it. */
const PREAMBLE =
  /^(?:\.L(?:FB|ASANPC|VL|BB|BI|M)\d+:|\t\.(?:loc|file|cfi_(?:startproc|personality|lsda)|fnstart)\b|\t?[@#] )/;
const WITHOUT_THUMB_2 = /^\t\.(?:arch armv[456](?!t2)|cpu arm(?:7|9|10|11(?!56)))/m;

export function markAssembly(text: string, cpu: LiveCpu, source: Omit<UnitIdentity, "id">): Marked {
  const { component, file, fixed, isUnoptimised } = source;
  const hash = createHash("sha256").update(JSON.stringify([REVISION, component, file, fixed, isUnoptimised]));
  const unit = {
    ...source,
    id: hash
      .update(text, "latin1")
      .digest("hex")
      .slice(0, 2 * ID_BYTES),
  };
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
      const hasLandingPad = assembly.lines[first]?.startsWith("\tendbr64") ?? false;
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

/**
 * The text does not show all that goes into an object: the assembler has flags, and may read files. So the id that
 * counts is a hash of the object. This writes it there, in place of the one that marking gave.
 */
export function sealObject(object: Buffer, marked: Marked): Marked {
  const id = createHash("sha256").update(object).digest().subarray(0, ID_BYTES);
  id.copy(object, object.indexOf(marked.unit.id, 0, "hex"));
  return { ...marked, unit: { ...marked.unit, id: id.toString("hex") } };
}

function firstInstructionOf(definition: DefinedFunction, { lines }: Assembly): number {
  for (const index of bodyOf(definition)) if (!PREAMBLE.test(lines[index] ?? "")) return index;
  return definition.end;
}

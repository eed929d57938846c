// The assembler settles a function's references to itself, and leaves no relocation. A later version would then take
// its own address for the function's. So they are spelt in ways that keep the relocation.
import { type Assembly, bodyOf, type DefinedFunction, NAME } from "./assembly.ts";
import type { Dialect } from "./dialects.ts";

const SYMBOL_IN_OPERANDS = new RegExp(String.raw`(?<![%@\w.\x80-\xff])(?!\$)${NAME}`, "g");
/** How ARM code takes an address. The assembler works out such a difference even for a weak name. */
const DISTANCE = new RegExp(String.raw`^\t\.word\t(${NAME})(-\(.*)`);

/** Changes the function's `lines`, and gives those to add to the unit. `id` sets it apart from other units. */
export function keepSelfReferences(
  lines: string[],
  definition: DefinedFunction,
  { definitions }: Assembly,
  dialect: Dialect,
  id: string,
): string[] {
  const { name, isThumb } = definition;
  const own = definitions.filter((it) => (it.aliasOf ?? it.name) === name);
  const settled = own.filter(({ isBoundHere }) => isBoundHere).map((it) => it.name);
  const weakName = `.Lmk.self.${id.slice(0, 16)}.${name}`;
  let isWeakNameUsed = false;
  const weaken = (operand: string): string => {
    if (!settled.includes(operand)) return operand;
    isWeakNameUsed = true;
    return weakName;
  };

  for (const index of bodyOf(definition)) {
    const line = lines[index] ?? "";
    const start = own.some((it) => line.includes(it.name)) ? dialect.mayName.exec(line)?.[0] : undefined;
    if (start === undefined) continue;
    const [, target, rest] = DISTANCE.exec(line) ?? [];
    if (own.some((it) => it.name === target)) {
      const here = `.Lmk.self.line${index}.${target}`;
      lines[index] = `.set ${here}, .\n.reloc ., R_ARM_REL32, ${target}\n${start}${here}${rest}`;
    } else lines[index] = start + line.slice(start.length).replace(SYMBOL_IN_OPERANDS, weaken);
  }
  if (!isWeakNameUsed) return [];
  return [
    `.weak ${weakName}`,
    `.hidden ${weakName}`,
    `${isThumb ? ".thumb_set" : ".set"} ${weakName}, ${name}`,
  ];
}

// No type changes with the `#define` in `malloc(BUFFER_BYTES)`. Only the number in the code shows that a block has grown.
import type { Allocation, LiveCpu } from "../description.ts";
import { bodyOf, functionsOf, parseAssembly } from "./assembly.ts";

/** By name, the positions of the arguments whose product is the size of a block. */
const ALLOCATORS: ReadonlyMap<string, readonly number[]> = new Map([
  ["malloc", [0]],
  ["calloc", [0, 1]],
  ["le_mem_CreatePool", [1]],
  ["_le_mem_CreatePool", [2]],
  ["le_event_CreateId", [1]],
  ["_le_event_CreateId", [0]],
]);
const NAMES_ALLOCATOR = new RegExp([...ALLOCATORS.keys()].join("|"));

interface Syntax {
  /** Those of the first arguments. */
  readonly registers: readonly string[];
  readonly call: RegExp;
  /** The register that an instruction may write, and the number that it puts there if that is all it does. */
  readonly write: RegExp;
}

const SYNTAXES: Readonly<Record<LiveCpu, Syntax>> = {
  "x86-64": {
    registers: ["di", "si", "dx"],
    call: /^\t(?:call|jmp)\t\*?(\w*)/,
    write: /^\t(?:mov[lq]\t\$(?<number>\d+), |.*)%[er](?<register>\w\w)$/,
  },
  arm: {
    registers: ["r0", "r1", "r2"],
    call: /^\t(?:blx?|b)\t(\w*)/,
    write: /^\t(?:mov[sw]?\t(?=r\d, #(?<number>\d+)$)|[a-z][\w.]*\t)(?<register>r\d),/,
  },
};

/** The calls in gcc's assembly that allocate a block of a constant size. */
export function allocationsIn(text: string, cpu: LiveCpu): Allocation[] {
  if (!NAMES_ALLOCATOR.test(text)) return [];
  const { registers, call, write } = SYNTAXES[cpu];
  const assembly = parseAssembly(text);
  const allocations: Allocation[] = [];
  for (const definition of functionsOf(assembly)) {
    const numbers = new Map<string, number>();
    for (const index of bodyOf(definition)) {
      const line = assembly.lines[index] ?? "";
      const { register, number } = write.exec(line)?.groups ?? {};
      if (register) numbers.set(register, Number(number));
      const callee = call.exec(line)?.[1];
      const factors = ALLOCATORS.get(callee ?? "")?.map((at) => numbers.get(registers[at] ?? "") ?? 0);
      const size = factors?.reduce((product, factor) => product * factor);
      if (callee && size)
        allocations.push({ function: definition.name, allocator: callee.replace(/^_/, ""), size });
      if (callee !== undefined || /^\.L\d+:/.test(line)) numbers.clear();
    }
  }
  return allocations;
}

// DWARF's numbers, and what the attributes of an entry say.
import { Cursor } from "./cursor.ts";
import type { CompilationUnit, Entry, Value } from "./entries.ts";

export const TAG = {
  array: 0x01,
  enum: 0x04,
  parameter: 0x05,
  block: 0x0b,
  member: 0x0d,
  pointer: 0x0f,
  struct: 0x13,
  functionType: 0x15,
  typedef: 0x16,
  union: 0x17,
  moreParameters: 0x18,
  inlinedCall: 0x1d,
  subrange: 0x21,
  base: 0x24,
  const: 0x26,
  enumerator: 0x28,
  function: 0x2e,
  variable: 0x34,
  volatile: 0x35,
  restrict: 0x37,
  atomic: 0x47,
} as const;

export const AT = {
  location: 0x02,
  name: 0x03,
  byteSize: 0x0b,
  bitOffset: 0x0c,
  bitSize: 0x0d,
  lowPc: 0x11,
  highPc: 0x12,
  constant: 0x1c,
  upperBound: 0x2f,
  abstractOrigin: 0x31,
  count: 0x37,
  memberLocation: 0x38,
  line: 0x3b,
  declaration: 0x3c,
  encoding: 0x3e,
  external: 0x3f,
  frameBase: 0x40,
  specification: 0x47,
  type: 0x49,
  ranges: 0x55,
  dataBitOffset: 0x6b,
  vector: 0x2107,
} as const;

/** gcc's chains are two long at most. A damaged one may be a circle. */
const LONGEST_CHAIN = 8;

/** The entry that this one completes: a declaration, or the abstract form of an inlined function. */
export function originOf(unit: CompilationUnit, { attributes }: Entry): Entry | undefined {
  const offset = attributes.get(AT.abstractOrigin) ?? attributes.get(AT.specification);
  return typeof offset === "number" ? unit.entries.get(offset) : undefined;
}

/** The entry's own value, or else that of its origin. */
export function inherited(unit: CompilationUnit, entry: Entry, attribute: number): Value | undefined {
  let holder: Entry | undefined = entry;
  for (let steps = 0; holder && steps < LONGEST_CHAIN; steps++) {
    const value = holder.attributes.get(attribute);
    if (value !== undefined) return value;
    holder = originOf(unit, holder);
  }
  return undefined;
}

export function nameOf(unit: CompilationUnit, entry: Entry): string {
  const name = inherited(unit, entry, AT.name);
  return typeof name === "string" ? name : "";
}

export function numberOf(unit: CompilationUnit, entry: Entry, attribute: number): number | undefined {
  const value = inherited(unit, entry, attribute);
  return typeof value === "number" ? value : undefined;
}

export interface Expression {
  readonly operation: number;
  /** At the operands of the first operation. */
  readonly cursor: Cursor;
  readonly end: number;
}

/** Nothing if the attribute is absent, empty, or a list of expressions. */
export function expressionOf(unit: CompilationUnit, entry: Entry, attribute: number): Expression | undefined {
  const value = entry.attributes.get(attribute);
  if (typeof value !== "object" || !("start" in value) || value.start === value.end) return undefined;
  const cursor = new Cursor(unit.sections("info"), value.start);
  return { operation: cursor.unsigned(1), cursor, end: value.end };
}

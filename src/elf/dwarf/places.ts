// Where the code of a block, a variable or a frame lies.
import { AT, expressionOf } from "./attributes.ts";
import { Cursor } from "./cursor.ts";
import type { CompilationUnit, Entry } from "./entries.ts";
import type { Address, CodeRange, FrameBase } from "./types.ts";

const OP = {
  address: 0x03,
  constant4: 0x0c,
  constant8: 0x0e,
  register: 0x50,
  fromRegister: 0x70,
  fromFrame: 0x91,
  threadLocal: 0x9b,
  cfa: 0x9c,
  gnuThreadLocal: 0xe0,
} as const;
const REGISTERS = 32;

const RANGE = { end: 0, offsetPair: 4, base: 5, startEnd: 6, startLength: 7 } as const;

export function entryAddressOf({ attributes }: Entry): Address | undefined {
  const address = attributes.get(AT.lowPc);
  return typeof address === "object" && "section" in address ? address : undefined;
}

/** Of a static or thread-local variable. */
export function fixedAddressOf(unit: CompilationUnit, variable: Entry): Address | undefined {
  const expression = expressionOf(unit, variable, AT.location);
  if (!expression) return undefined;
  const { operation, cursor, end } = expression;
  if (operation !== OP.address && operation !== OP.constant4 && operation !== OP.constant8) return undefined;
  const address = cursor.address(
    { [OP.constant4]: 4, [OP.constant8]: 8, [OP.address]: unit.addressBytes }[operation],
  );
  if (cursor.at === end) return operation === OP.address ? address : undefined;
  const next = cursor.unsigned(1);
  return cursor.at === end && (next === OP.threadLocal || next === OP.gnuThreadLocal) ? address : undefined;
}

export function frameOffsetOf(unit: CompilationUnit, variable: Entry): number | undefined {
  const expression = expressionOf(unit, variable, AT.location);
  if (expression?.operation !== OP.fromFrame) return undefined;
  const offset = expression.cursor.varying(true);
  return expression.cursor.at === expression.end ? offset : undefined;
}

export function frameBaseOf(unit: CompilationUnit, entry: Entry): FrameBase | undefined {
  const expression = expressionOf(unit, entry, AT.frameBase);
  if (!expression) return undefined;
  const { operation, cursor, end } = expression;
  const isAmong = (first: number): boolean => operation >= first && operation < first + REGISTERS;
  let base: FrameBase | undefined;
  if (operation === OP.cfa) base = "cfa";
  else if (isAmong(OP.register)) base = { register: operation - OP.register, offset: 0 };
  else if (isAmong(OP.fromRegister))
    base = { register: operation - OP.fromRegister, offset: cursor.varying(true) };
  return cursor.at === end ? base : undefined;
}

/** As offsets in their section. Nothing if the block does not say. */
export function rangesOf(unit: CompilationUnit, block: Entry): CodeRange[] | undefined {
  const start = entryAddressOf(block)?.offset;
  const end = block.attributes.get(AT.highPc);
  if (start !== undefined && typeof end === "number") return [{ start, end: start + end }];
  if (start !== undefined && typeof end === "object" && "offset" in end) return [{ start, end: end.offset }];
  const list = block.attributes.get(AT.ranges);
  if (typeof list !== "number") return undefined;
  const base = entryAddressOf(unit.root)?.offset ?? 0;
  return unit.version < 5
    ? readPairs(new Cursor(unit.sections("ranges"), list), unit.addressBytes, base)
    : readRangeList(new Cursor(unit.sections("rnglists"), list), unit.addressBytes, base);
}

function readPairs(cursor: Cursor, addressBytes: number, firstBase: number): CodeRange[] {
  const ranges: CodeRange[] = [];
  const highest = 2 ** (8 * addressBytes) - 1;
  for (let base = firstBase; ; ) {
    const [start, end] = [cursor.address(addressBytes), cursor.address(addressBytes)];
    if (start.section === 0 && start.offset === 0 && end.offset === 0) return ranges;
    if (start.offset === highest) base = end.offset;
    else ranges.push({ start: base + start.offset, end: base + end.offset });
  }
}

function readRangeList(cursor: Cursor, addressBytes: number, firstBase: number): CodeRange[] {
  const ranges: CodeRange[] = [];
  const address = (): number => cursor.address(addressBytes).offset;
  let base = firstBase;
  for (let kind = cursor.unsigned(1); kind !== RANGE.end; kind = cursor.unsigned(1)) {
    if (kind === RANGE.base) base = address();
    else if (kind === RANGE.offsetPair)
      ranges.push({ start: base + cursor.varying(), end: base + cursor.varying() });
    else if (kind === RANGE.startEnd) ranges.push({ start: address(), end: address() });
    else if (kind === RANGE.startLength) {
      const start = address();
      ranges.push({ start, end: start + cursor.varying() });
    } else throw new RangeError(`DWARF range kind ${kind} is not known`);
  }
  return ranges;
}

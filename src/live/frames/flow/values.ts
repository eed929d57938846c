// What a register or a slot holds, as an expression. `at` is always the index of a statement.

type Shape =
  | { readonly kind: "number"; readonly value: bigint }
  /** An address in the frame, from its CFA. */
  | { readonly kind: "frame"; readonly offset: number }
  /** An address in the function, from its entry. */
  | { readonly kind: "code"; readonly offset: number }
  /** What the linker settles. `formula` reads it back from the linked code. */
  | { readonly kind: "linked"; readonly name: string; readonly formula?: Value }
  /** What a register held when the function was entered. */
  | { readonly kind: "entry"; readonly register: string }
  /** Bytes of a named local, at an offset in the frame, as they were then. */
  | { readonly kind: "local"; readonly offset: number; readonly size: number; readonly at: number }
  | { readonly kind: "result"; readonly register: string; readonly at: number }
  | { readonly kind: "load"; readonly address: Value; readonly size: number }
  | { readonly kind: "operation"; readonly name: string; readonly operands: readonly Value[] }
  /** One of the values that reach a place where paths meet. */
  | { readonly kind: "merge"; readonly id: string; readonly inputs: Map<string, Value> }
  | { readonly kind: "unknown"; readonly id: string };

/** Values with equal keys are equal. */
export type Value = Shape & { readonly key: string };

/** Beyond this an expression is not followed. */
const LONGEST_KEY = 2000;

export function number(value: bigint | number): Value {
  const wrapped = BigInt.asIntN(64, BigInt(value));
  return { kind: "number", value: wrapped, key: `${wrapped}` };
}

export function frame(offset: number): Value {
  return { kind: "frame", offset, key: `frame${offset}` };
}

export function code(offset: number): Value {
  return { kind: "code", offset, key: `code${offset}` };
}

export function linked(name: string, formula?: Value): Value {
  return { kind: "linked", name, formula, key: `&${name}/${formula?.key}` };
}

export function entry(register: string): Value {
  return { kind: "entry", register, key: `entry ${register}` };
}

export function local(offset: number, size: number, at: number): Value {
  return { kind: "local", offset, size, at, key: `local${offset}:${size}@${at}` };
}

export function result(register: string, at: number): Value {
  return { kind: "result", register, at, key: `${register}@${at}` };
}

export function load(address: Value, size: number): Value {
  return { kind: "load", address, size, key: `[${address.key}]${size}` };
}

export function merge(id: string): Value & { kind: "merge" } {
  return { kind: "merge", id, inputs: new Map(), key: `merge ${id}` };
}

export function unknown(id: string): Value {
  return { kind: "unknown", id, key: `?${id}` };
}

const ARITHMETIC: Readonly<Record<string, (left: bigint, right: bigint) => bigint>> = {
  add: (left, right) => left + right,
  subtract: (left, right) => left - right,
  multiply: (left, right) => left * right,
  and: (left, right) => left & right,
  or: (left, right) => left | right,
  xor: (left, right) => left ^ right,
  shiftLeft: (left, right) => left << (right & 63n),
  shiftRight: (left, right) => BigInt.asUintN(64, left) >> (right & 63n),
  zeroExtend: (value, size) => BigInt.asUintN(8 * Number(size), value),
  signExtend: (value, size) => BigInt.asIntN(8 * Number(size), value),
};

/** Those of `ARITHMETIC` work on 64 bits. Any other name stands for something that cannot be worked out again. */
export function operation(name: string, ...operands: Value[]): Value {
  const [left, right] = operands;
  const calculate = ARITHMETIC[name];
  if (calculate && left && right?.kind === "number") {
    if (left.kind === "number") return number(calculate(left.value, right.value));
    if (name === "subtract") return operation("add", left, number(-right.value));
    if (name === "add" && right.value === 0n) return left;
    if (name === "add" && left.kind === "frame") return frame(left.offset + Number(right.value));
    if (name === "add" && left.kind === "code") return code(left.offset + Number(right.value));
  }
  if (name === "add" && left && right) {
    // A number goes last and a frame's address first, so that the two can be folded across an index.
    const isSwapped = left.kind === "number" || (right.kind === "frame" && left.kind !== "frame");
    if (isSwapped) return operation(name, right, left);
    const [base, index] = termsOf(left);
    if (base?.kind === "frame" && index && right.kind === "number") {
      return operation(name, operation(name, base, right), index);
    }
  }
  const key = `${name}(${operands.map((operand) => operand.key).join(",")})`;
  return key.length > LONGEST_KEY ? unknown("long") : { kind: "operation", name, operands, key };
}

/** Those of a sum. Any other value has none. */
export function termsOf(value: Value): readonly Value[] {
  return value.kind === "operation" && value.name === "add" ? value.operands : [];
}

export function plus(value: Value, offset: number): Value {
  return operation("add", value, number(offset));
}

export function zeroExtended(value: Value, size: number): Value {
  const isNarrow = (value.kind === "local" || value.kind === "load") && value.size <= size;
  const isExtended =
    value.kind === "operation" && value.name === "zeroExtend" && value.operands[1]?.key === `${size}`;
  return size >= 8 || isNarrow || isExtended ? value : operation("zeroExtend", value, number(size));
}

export function signExtended(value: Value, size: number): Value {
  return operation("signExtend", value, number(size));
}

/** The value itself, and all that it is made from. */
export function partsOf(value: Value, found: Set<Value> = new Set()): Set<Value> {
  if (found.has(value)) return found;
  found.add(value);
  if (value.kind === "load") partsOf(value.address, found);
  if (value.kind === "operation") for (const operand of value.operands) partsOf(operand, found);
  if (value.kind === "merge") for (const input of value.inputs.values()) partsOf(input, found);
  return found;
}

/** A place in the frame from which an address is derived. It is not exact if something unknown is added. */
export interface Base {
  readonly offset: number;
  readonly isExact: boolean;
}

export function basesOf(value: Value, seen: Set<Value> = new Set()): Base[] {
  if (value.kind === "frame") return [{ offset: value.offset, isExact: true }];
  if (seen.has(value)) return [];
  seen.add(value);
  if (value.kind === "merge") return [...value.inputs.values()].flatMap((input) => basesOf(input, seen));
  if (value.kind !== "operation" || value.name === "compare") return [];
  const [left, right] = value.operands;
  if (value.name === "add" && left && right?.kind === "number") {
    return basesOf(left, seen).map((base) => ({ ...base, offset: base.offset + Number(right.value) }));
  }
  const sources = value.name === "subtract" ? value.operands.slice(0, 1) : value.operands;
  return sources.flatMap((source) => basesOf(source, seen)).map((base) => ({ ...base, isExact: false }));
}

/** Whether the memory at this address never changes. */
export function isConstantAddress(address: Value): boolean {
  if (address.kind === "linked") return /^(\.LC\d+|\.L\.str.*|__stack_chk_guard)$/.test(address.name);
  if (address.kind !== "operation" || address.name !== "add") return address.kind === "code";
  const [left, right] = address.operands;
  return left !== undefined && right?.kind === "number" && isConstantAddress(left);
}

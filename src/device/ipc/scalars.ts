import type { ApiType, EnumType } from "../../model/api/types.ts";

/**
 * An item of an enum, a result and an on/off are names, and a bitmask is a list of names; what has no name stays
 * a number. A reference or a handler is a number. An integer is a bigint only where a number would be inexact.
 */
export type Value = number | bigint | boolean | string | readonly Value[] | Values;

export interface Values {
  readonly [name: string]: Value;
}

/** From 0 downwards. */
const RESULTS =
  `OK NOT_FOUND NOT_POSSIBLE OUT_OF_RANGE NO_MEMORY NOT_PERMITTED FAULT COMM_ERROR TIMEOUT OVERFLOW
  UNDERFLOW WOULD_BLOCK DEADLOCK FORMAT_ERROR DUPLICATE BAD_PARAMETER CLOSED BUSY UNSUPPORTED IO_ERROR
  NOT_IMPLEMENTED UNAVAILABLE TERMINATED IN_PROGRESS SUSPENDED`.split(/\s+/);

type Items = readonly Pick<EnumType["items"][number], "name" | "value">[];

const BASIC_ITEMS: ReadonlyMap<string, Items> = new Map([
  ["le_result_t", RESULTS.map((name, index) => ({ name: `LE_${name}`, value: -BigInt(index) }))],
  ["le_onoff_t", ["LE_OFF", "LE_ON"].map((name, index) => ({ name, value: BigInt(index) }))],
]);

/** Nothing if the type's values have no names. */
export function itemsOf(type: ApiType): Items | undefined {
  return "items" in type ? type.items : BASIC_ITEMS.get(type.name);
}

export function isSigned({ kind, name }: ApiType): boolean {
  return kind === "enum" || (kind === "basic" && (name.startsWith("int") || name === "le_result_t"));
}

/** `bytes` are as many as the type's size. */
export function decodeScalar(type: ApiType, bytes: Buffer): Value {
  if (type.name === "double") return bytes.readDoubleLE();
  const bits = Buffer.concat([bytes], 8).readBigUInt64LE();
  if (type.name === "bool") return bits !== 0n;
  if (type.kind === "bitmask") return flagsIn(type, bits);
  const width = 8 * type.size;
  const item = itemsOf(type)?.find(({ value }) => BigInt.asUintN(width, value) === bits);
  return item?.name ?? narrowed(isSigned(type) ? BigInt.asIntN(width, bits) : bits);
}

export function encodeScalar(type: ApiType, value: Value): Buffer {
  const bytes = Buffer.alloc(8);
  if (type.name === "double") bytes.writeDoubleLE(Number(value));
  else if (type.size > 0) bytes.writeBigUInt64LE(BigInt.asUintN(64, integerOf(type, value)));
  return bytes.subarray(0, type.size);
}

export function integerOf(type: ApiType, value: Value): bigint {
  if (Array.isArray(value)) return value.reduce((bits, flag) => bits | integerOf(type, flag), 0n);
  if (typeof value === "bigint") return value;
  return itemsOf(type)?.find(({ name }) => name === value)?.value ?? BigInt(Number(value));
}

export function narrowed(integer: bigint): number | bigint {
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}

function flagsIn({ items }: EnumType, bits: bigint): Value[] {
  const flags: Value[] = [];
  let rest = bits;
  for (const { name, value } of items) {
    if (value === 0n || (rest & value) !== value) continue;
    flags.push(name);
    rest &= ~value;
  }
  return rest === 0n ? flags : [...flags, narrowed(rest)];
}

import type { ApiFunction, ApiType, Field } from "../../model/api/types.ts";
import { fail } from "../../text/diagnostic.ts";
import { words } from "./frames.ts";

// Covers the types that the device's own interfaces use; they have no structs and take no 64-bit inputs.

/** An enum item is its name. A result, a reference or a handler is its number. */
export type Value = number | boolean | string | readonly number[];

/** The values of `le_result_t` that the device's services return. */
export const Result = {
  OK: 0,
  NOT_FOUND: -1,
  OUT_OF_RANGE: -3,
  FAULT: -6,
  OVERFLOW: -9,
  FORMAT_ERROR: -13,
  DUPLICATE: -14,
  BAD_PARAMETER: -15,
  BUSY: -17,
  UNAVAILABLE: -21,
} as const;

export interface Request {
  /** The IN parameters in order, without a `file`. */
  readonly inputs: Value[];
  /** For each OUT parameter, the room that the client has; nothing if the client does not want it. */
  readonly room: (number | undefined)[];
}

/** `payload` starts after the message id, and is padded to the API's size. */
export function decodeRequest({ parameters }: ApiFunction, payload: Buffer): Request {
  const reader = new Reader(payload);
  const wanted = parameters.some(({ direction }) => direction === "OUT") ? reader.word() : 0;
  const request: Request = { inputs: [], room: [] };
  for (const field of parameters) {
    if (field.direction === "IN") {
      if (field.type.name !== "file") request.inputs.push(reader.field(field));
    } else if ((wanted & (1 << request.room.length)) === 0) request.room.push(undefined);
    else request.room.push(field.bound === undefined ? 1 : Math.min(reader.word(), field.bound));
  }
  return request;
}

/** `values` are the result, if there is one, then the outputs. One that is cut to fit turns OK to OVERFLOW. */
export function encodeResponse(declared: ApiFunction, { room }: Request, values: readonly Value[]): Buffer {
  const outputValues = values.slice(declared.result ? 1 : 0);
  let [result = 0] = values;
  const outputs = declared.parameters
    .filter(({ direction }) => direction === "OUT")
    .flatMap((field, index) => {
      const capacity = room[index];
      if (capacity === undefined) return [];
      if (field.bound === undefined) return encodeScalar(field.type, outputValues[index] ?? 0);
      const value = outputValues[index] ?? [];
      const fitted = cutToFit(value, capacity);
      if (fitted !== value && result === Result.OK) result = Result.OVERFLOW;
      return encodeField(field, fitted);
    });
  return Buffer.concat([...(declared.result ? [encodeScalar(declared.result, result)] : []), ...outputs]);
}

export function encodeFields(fields: readonly Field[], values: readonly Value[]): Buffer {
  return Buffer.concat(fields.map((field, index) => encodeField(field, values[index] ?? 0)));
}

/** The same value if it fits. Text is cut between characters. */
function cutToFit(value: Value, capacity: number): Value {
  if (typeof value === "string") {
    return value.slice(0, new TextEncoder().encodeInto(value, new Uint8Array(capacity)).read);
  }
  return typeof value === "object" && value.length > capacity ? value.slice(0, capacity) : value;
}

function encodeField({ type, bound }: Field, value: Value): Buffer {
  if (bound === undefined) return encodeScalar(type, value);
  if (typeof value === "object") {
    return Buffer.concat([words(value.length), ...value.map((item) => encodeScalar(type, item))]);
  }
  const text = Buffer.from(String(value));
  return Buffer.concat([words(text.length), text]);
}

function encodeScalar(type: ApiType, value: Value): Buffer {
  const bytes = Buffer.alloc(8);
  const item = type.kind === "enum" ? type.items.find(({ name }) => name === value) : undefined;
  if (type.name === "double") bytes.writeDoubleLE(Number(value));
  else bytes.writeBigInt64LE(item?.value ?? BigInt(Number(value)));
  return bytes.subarray(0, type.size);
}

class Reader {
  private at = 0;

  constructor(private readonly payload: Buffer) {}

  word(): number {
    return this.take(4).readUInt32LE();
  }

  field({ type, bound, name }: Field): Value {
    if (bound === undefined) return this.scalar(type);
    const count = this.word();
    if (count > bound) fail("bad-message", `'${name}' is longer than its bound of ${bound}`);
    if (type.name === "string") return this.take(count).toString();
    return Array.from({ length: count }, () => Number(this.scalar(type)));
  }

  /** A number that is no item of its enum reads as "". */
  private scalar(type: ApiType): Value {
    const { name, size } = type;
    const bytes = this.take(size);
    if (name === "double") return bytes.readDoubleLE();
    const value = name.startsWith("int") ? bytes.readIntLE(0, size) : bytes.readUIntLE(0, size);
    if (type.kind === "enum") return type.items.find((item) => item.value === BigInt(value))?.name ?? "";
    return name === "bool" ? value !== 0 : value;
  }

  private take(count: number): Buffer {
    if (this.at + count > this.payload.length) fail("bad-message", "the message ends too soon");
    this.at += count;
    return this.payload.subarray(this.at - count, this.at);
  }
}

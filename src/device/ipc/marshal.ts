import type { ApiFunction, ApiType, Field } from "../../model/api/types.ts";
import { fail } from "../../text/diagnostic.ts";
import { words } from "./frames.ts";
import { decodeScalar, encodeScalar, integerOf, type Value, type Values } from "./scalars.ts";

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
export function fitResponse(declared: ApiFunction, { room }: Request, values: readonly Value[]): Value[] {
  const { result: type } = declared;
  const outputValues = values.slice(type ? 1 : 0);
  let isCut = false;
  const outputs = outputsOf(declared).map(({ bound }, index) => {
    const value = outputValues[index] ?? (bound === undefined ? 0 : []);
    const capacity = room[index];
    const fitted = bound === undefined || capacity === undefined ? value : cutToFit(value, capacity);
    isCut ||= fitted !== value;
    return fitted;
  });
  if (!type) return outputs;
  const [result = 0] = values;
  const overflows = isCut && type.name === "le_result_t" && integerOf(type, result) === 0n;
  return [overflows ? "LE_OVERFLOW" : result, ...outputs];
}

export function encodeResponse(declared: ApiFunction, request: Request, values: readonly Value[]): Buffer {
  const fitted = fitResponse(declared, request, values);
  const result = declared.result ? [encodeScalar(declared.result, fitted.shift() ?? 0)] : [];
  const outputs = outputsOf(declared).flatMap((field, index) => {
    return request.room[index] === undefined ? [] : encodeField(field, fitted[index] ?? 0);
  });
  return Buffer.concat([...result, ...outputs]);
}

export function inputsOf({ parameters }: ApiFunction): Field[] {
  return parameters.filter(({ direction }) => direction === "IN");
}

export function outputsOf({ parameters }: ApiFunction): Field[] {
  return parameters.filter(({ direction }) => direction === "OUT");
}

export function encodeFields(fields: readonly Field[], values: readonly Value[]): Buffer {
  return Buffer.concat(fields.map((field, index) => encodeField(field, values[index] ?? 0)));
}

/** A `file` has no bytes, and reads as 0. */
export function decodeFields(fields: readonly Field[], payload: Buffer): Values {
  return new Reader(payload).fields(fields);
}

/** The same value if it fits. Text is cut between characters. */
function cutToFit(value: Value, capacity: number): Value {
  if (typeof value === "string") {
    const room = new Uint8Array(Math.min(capacity, Buffer.byteLength(value)));
    return value.slice(0, new TextEncoder().encodeInto(value, room).read);
  }
  return Array.isArray(value) && value.length > capacity ? value.slice(0, capacity) : value;
}

function encodeField({ type, bound }: Field, value: Value): Buffer {
  if (bound === undefined) return encodeItem(type, value);
  if (Array.isArray(value)) {
    return Buffer.concat([words(value.length), ...value.map((item) => encodeItem(type, item))]);
  }
  const text = Buffer.from(String(value));
  return Buffer.concat([words(text.length), text]);
}

function encodeItem(type: ApiType, value: Value): Buffer {
  if (type.kind !== "struct") return encodeScalar(type, value);
  const members = type.members.map(({ name }) => (value as Values)[name] ?? 0);
  return encodeFields(type.members, members);
}

class Reader {
  private at = 0;

  constructor(private readonly payload: Buffer) {}

  word(): number {
    return this.take(4).readUInt32LE();
  }

  fields(fields: readonly Field[]): Values {
    return Object.fromEntries(fields.map((field) => [field.name, this.field(field)]));
  }

  field({ type, bound, name }: Field): Value {
    if (bound === undefined) return this.item(type);
    const count = this.word();
    if (count > bound) fail("bad-message", `'${name}' is longer than its bound of ${bound}`);
    if (type.name === "string") return this.take(count).toString();
    return Array.from({ length: count }, () => this.item(type));
  }

  private item(type: ApiType): Value {
    return type.kind === "struct" ? this.fields(type.members) : decodeScalar(type, this.take(type.size));
  }

  private take(count: number): Buffer {
    if (this.at + count > this.payload.length) fail("bad-message", "the message ends too soon");
    this.at += count;
    return this.payload.subarray(this.at - count, this.at);
  }
}

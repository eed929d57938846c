import type { ApiFunction, ApiType } from "../../model/api/types.ts";
import { fail } from "../../text/diagnostic.ts";
import { nearest, shortList } from "../../text/suggest.ts";
import { outputsOf } from "../ipc/marshal.ts";
import { isSigned, itemsOf, narrowed, type Value, type Values } from "../ipc/scalars.ts";
import { printValue } from "./print.ts";
import type { Given, Slot } from "./types.ts";

// Checks what scripts and users give against the .api file, so that no bad value reaches an app.

export function isRecord(value: unknown): value is Given {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

/** Fails for a name that is not among the `known`, with the nearest or a list. */
export function failUnknown(message: string, typed: string, known: readonly string[]): never {
  const match = nearest(typed, known);
  const choices = known.length > 0 ? [`the choices are: ${shortList(known)}`] : [];
  return fail("unknown-name", message, ...(match ? [`did you mean '${match}'?`] : choices));
}

export function named<Item extends { readonly name: string }>(
  items: readonly Item[],
  name: string,
  problem: string,
): Item {
  const names = items.map((item) => item.name);
  return items[names.indexOf(name)] ?? failUnknown(`${problem} '${name}'`, name, names);
}

/** The result, if there is one, then the outputs. */
export function answerSlots(declared: ApiFunction): Slot[] {
  const outputs = outputsOf(declared);
  const name = outputs.some((output) => output.name === "result") ? "return" : "result";
  return declared.result ? [{ name, type: declared.result }, ...outputs] : outputs;
}

/** Nothing if the function takes no handler. */
export function handlerSlots({ parameters }: Pick<ApiFunction, "parameters">): readonly Slot[] | undefined {
  return parameters.flatMap(({ type }) => (type.kind === "handler" ? [type.parameters] : []))[0];
}

/** Anything but an object stands for the result. */
export function checkAnswer(declared: ApiFunction, answer: unknown): Values {
  const slots = answerSlots(declared);
  if (isRecord(answer)) return checkValues(slots, answer, `the answer to ${declared.name}`);
  const [result] = slots;
  if (declared.result && result) return checkAnswer(declared, { [result.name]: answer });
  const hints = result ? [`give its outputs by name: ${slots.map(({ name }) => name).join(", ")}`] : [];
  return fail("bad-value", `${declared.name} has no result, but ${printValue(answer)} is given`, ...hints);
}

/** Those that are left out stay out. */
export function checkValues(slots: readonly Slot[], given: unknown, owner: string): Values {
  if (!isRecord(given)) return refuse(owner, "an object of values by name", given);
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    entries.map(([name, value]) => {
      return [name, checkSlot(named(slots, name, `${owner} has no`), value, `'${name}' in ${owner}`)];
    }),
  );
}

function checkSlot({ type, bound }: Slot, value: unknown, what: string): Value {
  if (type.name === "file") return value === null ? 0 : listOf(value, what, true).map(Number);
  if (bound === undefined) return checkItem(type, value, what);
  if (type.name === "string") {
    const fits = typeof value === "string" && Buffer.byteLength(value) <= bound;
    return fits ? value : refuse(what, `text of at most ${bound} bytes`, value);
  }
  const items = listOf(value, what, type.name === "uint8" || type.name === "char");
  if (items.length > bound) refuse(what, `a list of at most ${bound}`, value);
  return items.map((item) => checkItem(type, item, `each of ${what}`));
}

function listOf(value: unknown, what: string, takesText: boolean): unknown[] {
  if (typeof value === "string" && takesText) return [...Buffer.from(value)];
  if (Array.isArray(value) || value instanceof Uint8Array) return Array.from<unknown>(value);
  return refuse(what, takesText ? "text or a list of bytes" : "a list", value);
}

function checkItem(type: ApiType, value: unknown, what: string): Value {
  if (type.kind === "struct") return checkValues(type.members, value, what);
  if (type.name === "bool") return typeof value === "boolean" ? value : refuse(what, "true or false", value);
  if (type.name === "double") return typeof value === "number" ? value : refuse(what, "a number", value);
  if (type.kind === "bitmask") return [value].flat().map((flag) => checkInteger(type, flag, what));
  if (type.kind !== "reference") return checkInteger(type, value, what);
  const isReference = typeof value === "number" && value % 2 === 1 && value < 2 ** 32;
  if (value === null || value === 0) return 0;
  return isReference ? value : refuse(what, "a reference, which is an odd number, or null", value);
}

function checkInteger(type: ApiType, value: unknown, what: string): Value {
  const names = itemsOf(type)?.map(({ name }) => name);
  // JSON has no exact way but text to write a large integer.
  const isDigits = typeof value === "string" && type.size === 8 && /^-?\d+$/.test(value);
  if (names && typeof value === "string" && !isDigits) {
    return names.includes(value) ? value : failUnknown(`${what} cannot be '${value}'`, value, names);
  }
  const count = 1n << BigInt(8 * type.size);
  const least = isSigned(type) ? -count / 2n : 0n;
  if (isDigits || typeof value === "bigint" || Number.isInteger(value)) {
    const integer = BigInt(value as string | number | bigint);
    if (integer >= least && integer < least + count) return narrowed(integer);
  }
  const range = `an integer from ${least} to ${least + count - 1n}`;
  return refuse(what, names ? `one of ${shortList(names)}` : range, value);
}

function refuse(what: string, expected: string, value: unknown): never {
  return fail("bad-value", `${what} must be ${expected}, not ${printValue(value)}`);
}

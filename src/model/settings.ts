import type { BlockSpec, ValueType } from "../syntax/definition/sections/spec.ts";
import { entriesOf, type PathEntry, type Section, type Word } from "../syntax/definition/tree.ts";
import { error, type Located, warning } from "../text/diagnostic.ts";
import { didYouMean } from "../text/suggest.ts";
import { reportRepeat } from "./names.ts";
import { expand } from "./paths.ts";
import type { Reader } from "./reader.ts";

type Value = string | number | boolean;
type IntegerType = Extract<ValueType, { type: "integer" }>;

/** The valid values of a block, by the names of their sections. */
export type Values = Readonly<Record<string, Located<Value>>>;

const NO_OPTIONS: ReadonlySet<string> = new Set();

export const BOOLEANS: ReadonlyMap<string, boolean> = new Map([
  ["true", true],
  ["false", false],
  ["on", true],
  ["off", false],
]);

/** Checks each `name: value` against the table. Free text is left to those who know its meaning. */
export function readValues(sections: readonly Section[], reader: Reader): Values {
  const values: Record<string, Located<Value>> = {};
  for (const section of sections) {
    if (section.shape !== "value" || !section.value) continue;
    const { name, spec, value: word } = section;
    const earlier = values[name];
    if (spec.once && earlier) reportRepeat(`'${name}:'`, word.span, earlier.span, reader);
    const value = readValue(name, word, spec.value, reader);
    if (value !== undefined) values[name] = { value, span: word.span };
  }
  return values;
}

/** Those of `values` that are named in one of `tables`. The tables vouch for their types. */
export function pick<T>(values: Values, ...tables: readonly object[]): T {
  const picked: Record<string, Located<Value>> = {};
  for (const [name, value] of Object.entries(values)) {
    if (tables.some((table) => name in table)) picked[name] = value;
  }
  return picked as T;
}

function readValue(name: string, word: Word, type: ValueType, reader: Reader): Value | undefined {
  switch (type.type) {
    case "text":
      return word.text;
    case "integer":
      return readInteger(name, word, type, reader);
    case "boolean":
      return BOOLEANS.get(word.text) ?? rejectWord(name, word, [...BOOLEANS.keys()], reader);
    case "choice":
      return type.values.includes(word.text) ? word.text : rejectWord(name, word, type.values, reader);
  }
}

export function rejectWord(name: string, word: Word, choices: readonly string[], reader: Reader): undefined {
  const details = didYouMean(word.text, word.span, choices);
  reader.report(error("invalid-value", `'${word.text}' is not a value of '${name}'`, word.span, details));
  return undefined;
}

export function readInteger(name: string, word: Word, type: IntegerType, reader: Reader): number | undefined {
  const { text, span } = word;
  if (type.allowsNever && text === "never") return -1;
  const [, digits, unit] = /^(\d+)(K?)$/.exec(text) ?? [];
  if (digits === undefined) {
    const forms = `digits, with K after them for times 1024${type.allowsNever ? "; or 'never'" : ""}`;
    const fix = /^\d+k$/.test(text)
      ? { title: "Write a capital K", span, replacement: text.toUpperCase() }
      : undefined;
    reader.report(
      error("invalid-value", `'${name}' takes a number (${forms}), not '${text}'`, span, { fix }),
    );
    return undefined;
  }
  const value = Number(digits) * (unit ? 1024 : 1);
  if (value < type.min || value > type.max) {
    reader.report(
      error("out-of-range", `'${name}' must be from ${type.min} to ${type.max}, not ${text}`, span),
    );
    return undefined;
  }
  if (digits.startsWith("0") && Number(digits) > 7) {
    const message = `this is read as ${value}, but Legato's own tools take a leading 0 to mean octal`;
    const fix = { title: "Remove the leading zeros", span, replacement: text.replace(/^0+/, "") };
    reader.report(warning("leading-zero", message, span, { fix }));
  }
  return value;
}

export interface ListedPath extends PathEntry {
  /** Without their brackets. */
  readonly chosen: ReadonlySet<string>;
}

/** The entries of the sections called `name`, with their `[options]` checked against the table. */
export function withOptions<T extends PathEntry>(
  sections: readonly Section[],
  name: string,
  reader: Reader,
): (T & ListedPath)[] {
  const listed: (T & ListedPath)[] = [];
  for (const section of sections) {
    if (section.name !== name || (section.shape !== "paths" && section.shape !== "apis")) continue;
    for (const entry of section.entries) {
      listed.push({ chosen: chosenOptions(entry, section.spec, reader), ...(entry as T) });
    }
  }
  return listed;
}

function chosenOptions({ options }: PathEntry, spec: BlockSpec, reader: Reader): ReadonlySet<string> {
  if (options.length === 0) return NO_OPTIONS;
  const allowed = Object.keys(spec.options ?? {}).map((option) => `[${option}]`);
  for (const { text, span } of options.filter((option) => !allowed.includes(option.text))) {
    reader.report(
      error("invalid-option", `${text} is not an option here`, span, didYouMean(text, span, allowed)),
    );
  }
  return new Set(options.map((option) => option.text.slice(1, -1)));
}

/** The words of a list whose entries have no options. */
export function wordsOf(sections: readonly Section[], name: string, reader: Reader): Word[] {
  return withOptions(sections, name, reader).map((entry) => entry.path);
}

export function readPairs(sections: readonly Section[], name: string, reader: Reader): Map<string, string> {
  const pairs = entriesOf(sections, name, "pairs");
  return new Map(pairs.map((pair) => [expand(pair.name, reader), expand(pair.value, reader)]));
}

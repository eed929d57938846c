import { type Dotted, dottedText, type Word } from "../syntax/definition/tree.ts";
import { type Details, error, type Span } from "../text/diagnostic.ts";
import { didYouMean } from "../text/suggest.ts";
import type { Reader } from "./reader.ts";

/** The name of an app or component, from that of its file or folder. */
export function sanitise(name: string): string {
  return name
    .replace(/^[^A-Za-z]/u, "")
    .replace(/[^A-Za-z0-9]/gu, (other) => "_".repeat(Buffer.byteLength(other)));
}

export function isIdentifier(name: string): boolean {
  return /^[A-Za-z_]\w*$/.test(name);
}

/** Reports a name that could not stand in C. */
export function identifier(word: Word, what: string, reader: Reader): string {
  if (!isIdentifier(word.text)) {
    const message = `'${word.text}' cannot name ${what}: use letters, digits and '_', and no digit first`;
    reader.report(error("invalid-name", message, word.span));
  }
  return word.text;
}

export function asWord(name: Dotted): Word {
  return { text: dottedText(name), span: name.span };
}

/** Keeps the first of each name, and reports the others. */
export function withoutRepeats<T extends { readonly name: string; readonly span?: Span }>(
  items: readonly T[],
  what: string,
  reader: Reader,
  wayOut?: string,
): T[] {
  const firsts = new Map<string, T>();
  for (const item of items) {
    const first = firsts.get(item.name);
    if (first) reportRepeat(`${what} '${item.name}'`, item.span, first.span, reader, wayOut);
    else firsts.set(item.name, item);
  }
  return [...firsts.values()];
}

export function reportRepeat(
  subject: string,
  again: Span | undefined,
  first: Span | undefined,
  reader: Reader,
  wayOut = "rename or remove one",
): void {
  const notes = [{ message: `the first is here; ${wayOut}`, span: first }];
  reader.report(error("duplicate-name", `${subject} is defined twice`, again, { notes }));
}

export interface Unknown<T> {
  readonly code: string;
  readonly message: string;
  /** An earlier error explains it. */
  readonly isExcused?: boolean;
  /** Where the near match is named, if the slip is more likely there. */
  readonly doubt?: (match: T) => Span | undefined;
}

/**
 * What `word` names. A slip is reported and then taken for the near match, so that a misspelt client is not
 * reported a second time as unbound.
 */
export function lookUp<T>(
  word: Word,
  known: ReadonlyMap<string, T>,
  unknown: Unknown<T>,
  reader: Reader,
): T | undefined {
  if (known.has(word.text) || unknown.isExcused) return known.get(word.text);
  const details: Details = reader.isSwamped ? {} : didYouMean(word.text, word.span, known.keys());
  const match = known.get(details.fix?.replacement ?? "");
  const span = match === undefined ? undefined : unknown.doubt?.(match);
  const notes = [...(details.notes ?? []), { message: "or the slip is in this alias", span }];
  reader.report(error(unknown.code, unknown.message, word.span, span ? { notes } : details));
  return match;
}

export function byName<T extends { readonly name: string }>(items: Iterable<T>): Map<string, T> {
  const named = new Map<string, T>();
  for (const item of items) named.set(item.name, item);
  return named;
}

import { dirname } from "node:path";
import type { Variables } from "../../host/variables.ts";
import type { Word } from "./tree.ts";

/** `$$`, `$NAME` or `${NAME}`; or a `$` that is none of them. */
export const VARIABLE: RegExp = /\$(?:(\$)|([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\}|)/g;

/** Each holds one folder. Any other variable may hold several words. */
const FOLDER_VARIABLES = ["CURDIR", "BUILDDIR", "LEGATO_ROOT", "LEGATO_BUILD", "LEGATO_SYSROOT"];

/** Keeps a folder's name whole in text that will be split into words. */
export type Protect = (textBefore: string, folder: string) => string;

export function isQuoted(text: string): boolean {
  return text.length >= 2 && (text[0] === '"' || text[0] === "'") && text.at(-1) === text[0];
}

/** The names of the variables in `text`. */
export function variablesIn(text: string): string[] {
  return Array.from(text.matchAll(VARIABLE), (match) => match[2] ?? match[3] ?? "").filter(Boolean);
}

/** The same, each with its place. */
export function variableWordsIn({ text, span }: Word): Word[] {
  return Array.from(text.matchAll(VARIABLE)).flatMap((match) => {
    const name = match[2] ?? match[3];
    if (!name) return [];
    const start = span.start + match.index + match[0].indexOf(name);
    return { text: name, span: { file: span.file, start, end: start + name.length } };
  });
}

/** The variables that definition files see, and the ways of turning a word into text. */
export class Scope {
  /** Whether set or not. */
  readonly read: Set<string> = new Set();
  /** Old releases take a backslash in quotes as an ordinary character. */
  readonly hasEscapes: boolean;
  readonly #values: Map<string, string | undefined>;

  constructor(variables: Variables, hasEscapes: boolean) {
    this.#values = new Map(Object.entries(variables));
    this.hasEscapes = hasEscapes;
  }

  get(name: string): string | undefined {
    this.read.add(name);
    return this.#values.get(name);
  }

  set(name: string, value: string | undefined): void {
    this.#values.set(name, value);
  }

  /** Sets a variable for as long as `work` runs. */
  with<T>(name: string, value: string, work: () => T): T {
    const outer = this.#values.get(name);
    this.set(name, value);
    const result = work();
    this.set(name, outer);
    return result;
  }

  all(): Variables {
    return Object.fromEntries([...this.#values].filter(([, value]) => value !== undefined));
  }

  unsetIn(word: Word): string[] {
    return variablesIn(word.text).filter((name) => name !== "CURDIR" && this.get(name) === undefined);
  }

  /** Without its quotes; variables stay as written. */
  unquote(text: string): string {
    if (!isQuoted(text)) return text;
    const inner = text.slice(1, -1);
    return this.hasEscapes ? inner.replace(/\\([\\"'])/g, "$1") : inner;
  }

  /** With variables replaced; quotes stay. */
  substitute(word: Word, protect?: Protect): string {
    const { text, span } = word;
    if (!text.includes("$")) return text;
    return text.replace(
      VARIABLE,
      (whole, dollar?: string, bare?: string, braced?: string, offset?: number) => {
        const name = bare ?? braced;
        if (name === undefined) return dollar ?? whole;
        const value = name === "CURDIR" ? dirname(span.file) : (this.get(name) ?? "");
        return protect && FOLDER_VARIABLES.includes(name) ? protect(text.slice(0, offset), value) : value;
      },
    );
  }

  /** With variables replaced and without quotes. A backslash in a variable's value is no escape. */
  expand(word: Word, protect?: Protect): string {
    if (isQuoted(word.text)) return this.substitute({ ...word, text: this.unquote(word.text) }, protect);
    return this.unquote(this.substitute(word, protect));
  }
}

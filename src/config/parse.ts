import { type Diagnostic, error, Failure, type Span, warning } from "../text/diagnostic.ts";
import type { ConfigNode } from "./tree.ts";

const MAX_NAME_BYTES = 255;
/** Each level adds two bytes or more to a path, so this also bounds the depth of a tree. */
export const MAX_PATH_BYTES = 511;
/** The base64 text of the largest binary value. A device cuts longer text short. */
const MAX_VALUE_BYTES = 11_608;

const BLANKS = /[ \t\r\n]+/y;
const INTEGER = /^\s*[-+]?\d+\s*$/;
const FLOAT = /^\s*(?:[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*$/i;
const NOT_FINITE = /^(-?)(inf(?:inity)?|nan)$/i;

export interface ParsedConfig {
  /** Absent after an error: a device takes nothing from a file that it cannot read to the end. */
  readonly tree?: ConfigNode;
  readonly diagnostics: readonly Diagnostic[];
}

/** Reads config text by a device's rules. `file` only names the text in spans. */
export function parseConfig(file: string, text: string): ParsedConfig {
  const parser = new Parser(file, text);
  try {
    return { tree: parser.document(), diagnostics: parser.warnings };
  } catch (cause) {
    if (cause instanceof Failure) return { diagnostics: [...parser.warnings, ...cause.diagnostics] };
    throw cause;
  }
}

/** Why a device would not give a node this name, if it would not. */
export function nameProblem(name: string): string | undefined {
  if (name === "" || name === "." || name === "..") return `a node cannot be named "${name}"`;
  if (/[/:]/.test(name)) return "a node's name cannot hold '/' or ':'";
  if (Buffer.byteLength(name) > MAX_NAME_BYTES) return `a node's name is at most ${MAX_NAME_BYTES} bytes`;
  return undefined;
}

class Parser {
  readonly warnings: Diagnostic[] = [];
  readonly #file: string;
  readonly #text: string;
  #at = 0;
  #tokenStart = 0;

  constructor(file: string, text: string) {
    this.#file = file;
    this.#text = text;
  }

  document(): ConfigNode {
    const tree = this.#value(0);
    if (this.#nextToken() !== undefined) this.#refuse("a config file holds one value, but more follows");
    return tree;
  }

  #value(pathBytes: number): ConfigNode {
    switch (this.#nextToken()) {
      case "{":
        return { type: "stem", children: this.#children(pathBytes) };
      case '"':
        return { type: "string", value: this.#string() };
      case "[":
        return { type: "int", value: this.#integer() };
      case "(":
        return { type: "float", value: this.#float() };
      case "!":
        return { type: "bool", value: this.#boolean() };
      case "~":
        return { type: "empty" };
      default:
        return this.#refuse('expected a value: { }, "text", [integer], (float), !t, !f or ~');
    }
  }

  #children(pathBytes: number): Map<string, ConfigNode> {
    const opening = this.#span();
    const children = new Map<string, ConfigNode>();
    for (let token = this.#nextToken(); token !== "}"; token = this.#nextToken()) {
      if (token === undefined) this.#refuse("this '{' is never closed", opening);
      if (token !== '"') this.#refuse("expected a name in double quotes, or '}'");
      const name = this.#textUntil('"');
      const problem = nameProblem(name);
      if (problem) this.#refuse(problem);
      const childBytes = pathBytes + 1 + Buffer.byteLength(name);
      if (childBytes > MAX_PATH_BYTES) this.#refuse(`a node's full path is at most ${MAX_PATH_BYTES} bytes`);
      children.set(name, this.#value(childBytes));
    }
    return children;
  }

  #string(): string {
    const text = this.#textUntil('"');
    if (Buffer.byteLength(text) > MAX_VALUE_BYTES) this.#warn("a device cuts text of this length short");
    return text;
  }

  #integer(): number {
    const text = this.#textUntil("]");
    if (!INTEGER.test(text)) this.#refuse("expected a whole number between '[' and ']'");
    const value = Number(text);
    if (value !== (value | 0)) this.#warn("this number does not fit a device's signed 32 bits");
    return value;
  }

  #float(): number {
    const text = this.#textUntil(")");
    if (FLOAT.test(text)) return Number(text);
    const [, sign, word] = NOT_FINITE.exec(text) ?? this.#refuse("expected a number between '(' and ')'");
    return word?.toLowerCase() === "nan" ? Number.NaN : Number(`${sign}Infinity`);
  }

  #boolean(): boolean {
    const letter = this.#text[this.#at++];
    if (letter !== "t" && letter !== "f") this.#refuse("expected !t or !f");
    return letter === "t";
  }

  /** Takes the first character of the next token. */
  #nextToken(): string | undefined {
    BLANKS.lastIndex = this.#at;
    if (BLANKS.test(this.#text)) this.#at = BLANKS.lastIndex;
    this.#tokenStart = this.#at;
    return this.#text[this.#at++];
  }

  #textUntil(closing: string): string {
    const start = this.#at;
    const end = this.#text.indexOf(closing, start);
    const plain = this.#text.slice(start, end);
    if (end >= 0 && !plain.includes("\\")) {
      this.#at = end + 1;
      return plain;
    }
    while (this.#text[this.#at] !== closing) {
      if (this.#at >= this.#text.length) this.#refuse(`the closing ${closing} is missing`);
      this.#at += this.#text[this.#at] === "\\" ? 2 : 1;
    }
    return this.#text.slice(start, this.#at++).replace(/\\(.)/gs, "$1");
  }

  #span(): Span {
    return { file: this.#file, start: this.#tokenStart, end: Math.min(this.#at, this.#text.length) };
  }

  #warn(message: string): void {
    this.warnings.push(warning("config-limit", message, this.#span()));
  }

  #refuse(message: string, span: Span = this.#span()): never {
    throw new Failure([error("config-syntax", message, span)]);
  }
}

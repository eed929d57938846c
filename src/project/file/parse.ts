import { dirname } from "node:path";
import { type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { CATALOGUE } from "../../check/catalogue.ts";
import type { Word } from "../../syntax/definition/tree.ts";
import { type Details, type Diagnostic, error, type Span, warning } from "../../text/diagnostic.ts";
import { commandHint } from "../../text/shell.ts";
import type { Source } from "../../text/source.ts";
import { didYouMean, nearest } from "../../text/suggest.ts";

export const PROJECT_FILE_VERSION = 1;

const LISTS = ["systems", "interfaceSearch", "sourceSearch", "allow"] as const;
type List = (typeof LISTS)[number];

export const PROJECT_FILE_KEYS: readonly string[] = ["$schema", "version", "target", "variables", ...LISTS];

export const SET_BY_THE_TOOLS: readonly string[] = [
  ...["CURDIR", "BUILDDIR", "LEGATO_BUILD", "LEGATO_TARGET", "LEGATO_TARGET_SYMBOL"],
];

/** The file's sound parts, as written. Each word's span is that of its text, inside the quotes. */
export interface WrittenProject extends Record<List, Word[]> {
  target?: string;
  readonly variables: Map<string, Word>;
  readonly problems: Diagnostic[];
}

const SYNTAX_ERRORS: Readonly<Record<string, string>> = {
  InvalidSymbol: "this is not JSON; names and text stand in straight double quotes",
  PropertyNameExpected: "expected a name in double quotes",
  ValueExpected: "expected a value",
  ColonExpected: "expected ':'",
  CommaExpected: "expected ',' before this",
  CloseBraceExpected: "expected '}'",
  CloseBracketExpected: "expected ']'",
  EndOfFileExpected: "expected the end of the file",
  UnexpectedEndOfString: "this quote is never closed",
  UnexpectedEndOfComment: "this comment is never closed",
  InvalidEscapeCharacter: "a backslash must be doubled; in a path, write '/'",
};

/** JSON, in which comments and trailing commas are allowed, as in other tools' settings. */
export function parseProjectFile(source: Source): WrittenProject {
  return new ProjectFileParser(source).parse();
}

class ProjectFileParser {
  readonly #source: Source;
  readonly #written: WrittenProject = {
    ...{ systems: [], interfaceSearch: [], sourceSearch: [], allow: [] },
    variables: new Map(),
    problems: [],
  };

  constructor(source: Source) {
    this.#source = source;
  }

  parse(): WrittenProject {
    const root = this.tree();
    const members = root ? this.members(root, "the file") : [];
    const version = members.find(([name]) => name.text === "version")?.[1];
    // What the other settings of a later version mean is unknown.
    if (version && version.value !== PROJECT_FILE_VERSION) this.rejectVersion(version);
    else for (const [name, value] of members) this.setting(name, value);
    return this.#written;
  }

  private tree(): Node | undefined {
    const errors: ParseError[] = [];
    let root: Node | undefined;
    try {
      root = parseTree(withPlainSpaces(this.#source.text), errors, { allowTrailingComma: true });
    } catch (cause) {
      if (!(cause instanceof RangeError)) throw cause;
      return this.reject("the file is nested too deeply", this.spanOf({ offset: 0, length: 1 }));
    }
    const [first] = errors;
    if (!first) return root;
    // In Shift JIS, GBK and Big5, the second byte of a character may be that of a backslash.
    if (this.#source.isEncodingGuessed && /\P{ASCII}\\/u.test(this.#source.text))
      return this.reject(
        "the file is not in UTF-8, and cannot be read; save it as UTF-8",
        this.spanOf(first),
      );
    const message = this.#source.text.trim()
      ? (SYNTAX_ERRORS[printParseErrorCode(first.error)] ?? "this is not JSON")
      : `the file is empty; remove it, or let ${commandHint("mk", "init", "--force", dirname(this.#source.path))} fill it`;
    return this.reject(message, this.spanOf(first));
  }

  private rejectVersion(node: Node): void {
    const isLater = Number.isInteger(node.value) && node.value > PROJECT_FILE_VERSION;
    const message = isLater
      ? `this mktools reads version ${PROJECT_FILE_VERSION} of the file, not ${node.value}; upgrade mktools`
      : `"version" is that of the file's format; write the number ${PROJECT_FILE_VERSION}`;
    this.reject(message, this.spanOf(node));
  }

  private setting(name: Word, value: Node): void {
    const list = LISTS.find((key) => key === name.text);
    if (list) this.#written[list] = this.list(list, value);
    else if (name.text === "target") this.target(value);
    else if (name.text === "variables") this.variables(value);
    else if (!PROJECT_FILE_KEYS.includes(name.text)) {
      const details = didYouMean(name.text, name.span, PROJECT_FILE_KEYS);
      this.reject(`unknown setting "${name.text}"`, name.span, details);
    }
  }

  private target(node: Node): void {
    const word = this.word(node, '"target"');
    if (!word || /^\w[\w.+-]*$/.test(word.text)) this.#written.target = word?.text;
    else this.reject(`'${word.text}' cannot name a target; write one such as wp85 or localhost`, word.span);
  }

  private variables(node: Node): void {
    for (const [{ text, span }, value] of this.members(node, '"variables"')) {
      const word = this.word(value, `the value of ${text}`);
      if (!/^[A-Za-z_]\w*$/.test(text)) {
        this.reject(`'${text}' cannot name a variable; use letters, digits and '_'`, span);
      } else if (SET_BY_THE_TOOLS.includes(text)) {
        const wayOut = text === "LEGATO_TARGET" ? 'use "target"' : "choose another name";
        this.reject(`${text} is set by the tools; ${wayOut}`, span);
      } else if (word) this.#written.variables.set(text, word);
    }
  }

  private list(key: List, node: Node): Word[] {
    if (node.type !== "array") {
      const details = node.type === "string" ? this.enclose(node, "[", "]") : {};
      this.reject(`"${key}" must be a list, in square brackets`, this.spanOf(node), details);
      return [];
    }
    const words = (node.children ?? []).flatMap((child) => this.word(child, `an entry of "${key}"`) ?? []);
    return words.filter((word) => {
      const fault = faultOfEntry(key, word.text);
      if (fault) this.reject(fault, word.span);
      return !fault;
    });
  }

  private members(node: Node, what: string): [Word, Node][] {
    if (node.type !== "object") {
      this.reject(`${what} must be an object, as in { "name": "value" }`, this.spanOf(node));
      return [];
    }
    const members = new Map<string, [Word, Node]>();
    for (const { children: [key, value] = [] } of node.children ?? []) {
      const name = key && this.word(key, "a name");
      if (!name || !value) continue;
      const [first] = members.get(name.text) ?? [];
      const notes = [{ message: "first set here", span: first?.span }];
      if (first) this.reject(`"${name.text}" is set twice; keep one`, name.span, { notes });
      else members.set(name.text, [name, value]);
    }
    return [...members.values()];
  }

  private word(node: Node, what: string): Word | undefined {
    if (node.type !== "string") {
      const details = node.type === "number" || node.type === "boolean" ? this.enclose(node, '"', '"') : {};
      return this.reject(`${what} must be text, in double quotes`, this.spanOf(node), details);
    }
    const span = this.spanOf({ offset: node.offset + 1, length: node.length - 2 });
    if (node.value.includes("\0")) return this.reject(`${what} cannot hold a null character`, span);
    if (this.#source.isEncodingGuessed && /\P{ASCII}/u.test(this.#source.text.slice(span.start, span.end))) {
      const message = `the file is not in UTF-8, so '${node.value}' may be misread; save it as UTF-8`;
      this.#written.problems.push(warning("invalid-project-file", message, span));
    }
    return { text: node.value, span };
  }

  private enclose(node: Node, open: string, close: string): Details {
    const span = this.spanOf(node);
    const replacement = open + this.#source.text.slice(span.start, span.end) + close;
    return { fix: { title: `Change to ${replacement}`, span, replacement } };
  }

  private spanOf({ offset, length }: Pick<Node, "offset" | "length">): Span {
    return { file: this.#source.path, start: offset, end: offset + length };
  }

  private reject(message: string, span: Span, details?: Details): undefined {
    this.#written.problems.push(error("invalid-project-file", message, span, details));
  }
}

/** Text that is pasted from a web page is often indented with no-break spaces. */
function withPlainSpaces(text: string): string {
  return text.replace(/("(?:\\.|[^"\\\n])*")|\u00a0/g, (_, quoted?: string) => quoted ?? " ");
}

function faultOfEntry(key: List, text: string): string | undefined {
  if (text === "") return `an entry of "${key}" is empty; remove it`;
  if (key === "allow") return faultOfCode(text);
  if (text.includes("\\")) return "write '/' between folders, not a backslash";
  return key === "systems" && !/\.[sa]def$/.test(text)
    ? `'${text}' is not an .sdef or .adef file`
    : undefined;
}

function faultOfCode(code: string): string | undefined {
  const lifts = CATALOGUE.get(code)?.lifts;
  if (lifts === "nothing")
    return `'${code}' cannot be allowed: nothing whole can be built after such an error`;
  if (lifts) return undefined;
  const match = nearest(code, CATALOGUE.keys());
  return `there is no code '${code}'${match ? `; did you mean '${match}'?` : ""}`;
}

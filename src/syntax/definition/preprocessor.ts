import { basename, dirname, resolve } from "node:path";
import { type Details, type Diagnostic, error, type Span, warning } from "../../text/diagnostic.ts";
import type { Files } from "../../text/files.ts";
import { findFile, readSource } from "../../text/find.ts";
import { Source } from "../../text/source.ts";
import { didYouMean } from "../../text/suggest.ts";
import { Cursor, strayDollar } from "./cursor.ts";
import { type Scope, variablesIn, variableWordsIn } from "./scope.ts";
import type { Include, Word } from "./tree.ts";

const MAX_INCLUDE_DEPTH = 64;
/** Files that each include the next one twice would otherwise cost exponential time. */
const MAX_INCLUDES = 10_000;
const MAX_INCLUDED_CHARACTERS: number = 16 * 1024 * 1024;

const DIRECTIVES = ["#include", "#if", "#elif", "#else", "#endif"];

/** What matters in skipped text. It may be prose, so a lone apostrophe or a glob after a slash opens nothing. */
const IN_SKIPPED_TEXT: RegExp = new RegExp(
  [
    /\/\/.*/,
    /(?<![\w.}-])\/\*[\s\S]*?(?:\*\/|$)/,
    /\/\*.{0,200}?\*\//,
    /(?<![\w\\])(?:"(?:\\.|[^"\\\n]){0,4096}"|'[^'\n]{0,4096}')/,
    /#(?:if|elif|else|endif)\b/,
  ]
    .map((part) => part.source)
    .join("|"),
  "g",
);

/** How many `#if`s are open at `offset`. */
export function conditionalDepthAt(text: string, offset: number): number {
  const found: string[] = text.slice(0, offset).replaceAll("\r", "\n").match(IN_SKIPPED_TEXT) ?? [];
  const count = (directive: string): number => found.filter((each) => each === directive).length;
  return count("#if") - count("#endif");
}

/** For a '#' that starts a comment, as it would in a makefile. */
function asComment(span: Span): Details {
  return {
    notes: [{ message: "a comment starts with //" }],
    fix: { title: "Change to '//'", span, replacement: "//" },
    cause: { summary: "'#' starts no comment", step: "write '//' instead" },
  };
}

interface Conditional {
  readonly span: Span;
  hasTakenBranch: boolean;
  hasElse: boolean;
}

interface OpenFile {
  readonly cursor: Cursor;
  readonly conditionals: Conditional[];
}

export interface ReadContext {
  readonly files: Files;
  readonly scope: Scope;
}

/** Follows includes and conditionals, and so decides which text the lexer sees next. */
export class Preprocessor {
  readonly includes: Include[] = [];
  /** Where a directive first read each variable. */
  readonly variablesUsed: Map<string, Span> = new Map();
  readonly unsetInConditions: Word[] = [];
  readonly #context: ReadContext;
  readonly #report: (diagnostic: Diagnostic) => void;
  readonly #includers: OpenFile[] = [];
  readonly #sources: Map<string, Source> = new Map();
  #file: OpenFile;
  #includedCharacters = 0;

  constructor(source: Source, context: ReadContext, report: (diagnostic: Diagnostic) => void) {
    this.#context = context;
    this.#report = report;
    this.#file = this.open(source);
  }

  /** The cursor at the next token, or at the end of the outermost file. */
  advance(): Cursor {
    for (;;) {
      const { cursor } = this.#file;
      cursor.skipBlanks();
      if (cursor.next === "#") this.directive(cursor.take(/#\w*/y) as Word);
      else if (cursor.next !== undefined || !this.closeFile()) return cursor;
    }
  }

  /** Gives up on the rest of the text. */
  stop(): void {
    for (const { cursor, conditionals } of [...this.#includers, this.#file]) {
      cursor.offset = cursor.source.text.length;
      conditionals.length = 0;
    }
  }

  sourceOf(span: Span): Source {
    return this.#sources.get(span.file) ?? this.#file.cursor.source;
  }

  private open(source: Source): OpenFile {
    this.#sources.set(source.path, source);
    return { cursor: new Cursor(source, this.#context.scope.hasEscapes, this.#report), conditionals: [] };
  }

  private closeFile(): boolean {
    for (const { span } of this.#file.conditionals.splice(0)) {
      this.#report(warning("unclosed-conditional", "this #if has no #endif in its file", span));
    }
    const includer = this.#includers.pop();
    if (includer) this.#file = includer;
    return includer !== undefined;
  }

  private directive(name: Word): void {
    if (name.text === "#include") this.include(name);
    else if (DIRECTIVES.includes(name.text)) this.followConditional(name);
    else this.rejectDirective(name);
  }

  private rejectDirective(name: Word): void {
    const isComment = name.text === "#" && !this.#file.cursor.peek(/[ \t]+(?:include|if|elif|else|endif)\b/y);
    const details = isComment ? asComment(name.span) : didYouMean(name.text, name.span, DIRECTIVES);
    const message =
      name.text === "#" ? "'#' must be followed at once by a directive" : `unknown directive '${name.text}'`;
    this.#report(error("invalid-directive", message, name.span, details));
    this.#file.cursor.take(/.*/y);
    // A misspelt #if, such as #ifdef, still has an #endif.
    if (name.text.startsWith("#if")) {
      this.#file.conditionals.push({ span: name.span, hasTakenBranch: true, hasElse: false });
    }
  }

  private followConditional(first: Word): void {
    let name: Word | undefined = first;
    while (name && !this.isFollowedByLiveText(name)) name = this.skipBranch();
    if (name) return;
    const span = this.#file.conditionals.pop()?.span;
    this.#report(
      error("unclosed-conditional", "this #if has no #endif, so the rest of its file is lost", span),
    );
  }

  private isFollowedByLiveText({ text, span }: Word): boolean {
    const { conditionals } = this.#file;
    if (text === "#if") conditionals.push({ span, hasTakenBranch: false, hasElse: false });
    const open = text === "#endif" ? conditionals.pop() : conditionals.at(-1);
    if (!open) this.#report(error("invalid-directive", `this ${text} has no #if in its file`, span));
    if (!open || text === "#endif") return true;
    if (open.hasElse) {
      const notes = [{ message: "the #if is here", span: open.span }];
      this.#report(
        error("invalid-directive", `${text} cannot follow the #else of the same #if`, span, { notes }),
      );
    }
    open.hasElse ||= text === "#else";
    if (open.hasTakenBranch) return false;
    open.hasTakenBranch = text === "#else" || this.condition({ text, span });
    return open.hasTakenBranch;
  }

  /** Moves past the directive that ends this branch, and returns it. */
  private skipBranch(): Word | undefined {
    const { cursor } = this.#file;
    const { text } = cursor.source;
    let depth = 0;
    IN_SKIPPED_TEXT.lastIndex = cursor.offset;
    for (let match = IN_SKIPPED_TEXT.exec(text); match; match = IN_SKIPPED_TEXT.exec(text)) {
      const [found] = match;
      if (found === "#if") depth++;
      else if (found === "#endif" && depth > 0) depth--;
      else if (found.startsWith("#") && depth === 0) {
        cursor.offset = IN_SKIPPED_TEXT.lastIndex;
        return { text: found, span: cursor.spanFrom(match.index) };
      }
    }
    cursor.offset = text.length;
    return undefined;
  }

  private condition(directive: Word): boolean {
    const { cursor } = this.#file;
    const start = cursor.offset;
    const result = this.existenceTest() ?? this.comparison();
    if (result !== undefined) return result;
    cursor.offset = start;
    cursor.take(/.*/y);
    const message = `${directive.text} takes 'a = b' (with spaces around '='), file_exists(path) or dir_exists(path)`;
    const notes = [
      { message: 'there is no ==, !=, !, && or ||; to see whether a variable is unset, compare it with ""' },
    ];
    this.#report(error("invalid-directive", message, cursor.spanFrom(directive.span.start), { notes }));
    // Reading the first branch gives fewer false errors than losing it.
    return true;
  }

  private existenceTest(): boolean | undefined {
    const test = this.punctuation(/(?:file|dir)_exists(?=\s*\()/y);
    const path = test && this.punctuation(/\(/y) && this.operand();
    if (!test || !path || !this.punctuation(/\)/y)) return undefined;
    const kind = this.#context.files.kind(resolve(dirname(path.span.file), this.test(path)));
    return kind === (test.text === "file_exists" ? "file" : "directory");
  }

  private comparison(): boolean | undefined {
    if (this.#file.cursor.peek(/\s*(?:!|[^\s"']*!=)/y)) return undefined;
    const left = this.operand();
    const right = left && this.punctuation(/=(?!=)/y) && this.operand();
    if (!left || !right || this.punctuation(/&&|\|\|/y)) return undefined;
    return this.test(left) === this.test(right);
  }

  private punctuation(pattern: RegExp): Word | undefined {
    this.#file.cursor.skipBlanks();
    return this.#file.cursor.take(pattern);
  }

  private operand(): Word | undefined {
    this.#file.cursor.skipBlanks();
    return this.#file.cursor.takePath();
  }

  /** The value of a condition's operand. */
  private test(word: Word): string {
    const unset = this.#context.scope.unsetIn(word);
    this.unsetInConditions.push(...variableWordsIn(word).filter(({ text }) => unset.includes(text)));
    return this.evaluate(word);
  }

  private evaluate(word: Word): string {
    const problem = strayDollar(word);
    if (problem) this.#report(problem);
    for (const name of variablesIn(word.text)) {
      if (!this.variablesUsed.has(name)) this.variablesUsed.set(name, word.span);
    }
    return this.#context.scope.expand(word);
  }

  private include(directive: Word): void {
    const word = this.operand();
    if (!word) {
      this.#report(error("invalid-directive", "#include needs the path of a file", directive.span));
      return;
    }
    const source = this.findIncluded(word);
    if (!source || !this.mayInclude(source, word.span)) return;
    this.includes.push({ span: word.span, path: source.path });
    this.#includedCharacters += source.text.length;
    this.#includers.push(this.#file);
    this.#file = this.open(source);
  }

  private findIncluded(word: Word): Source | undefined {
    const { files, scope } = this.#context;
    const name = this.evaluate(word);
    const folders = [dirname(word.span.file), scope.get("LEGATO_ROOT") ?? ""].filter(Boolean);
    const found = findFile(files, { what: "included file", name, folders, span: word.span });
    const source = typeof found === "string" ? readSource(files, found, word.span) : found;
    if (source instanceof Source) return source;
    this.#report(source);
    return undefined;
  }

  private mayInclude(source: Source, span: Span): boolean {
    const { files } = this.#context;
    const chain = [...this.#includers, this.#file].map(({ cursor }) => files.realPath(cursor.source.path));
    const again = chain.indexOf(files.realPath(source.path));
    if (again >= 0) {
      const cycle = [...chain.slice(again), source.path].map((path) => basename(path)).join(" -> ");
      this.#report(error("include-cycle", `these files include each other: ${cycle}`, span));
      return false;
    }
    const excess = this.exceededLimit();
    if (!excess) return true;
    this.#report(error("limit-exceeded", `this include is past the limit of ${excess}`, span));
    this.stop();
    return false;
  }

  private exceededLimit(): string | undefined {
    if (this.#includers.length >= MAX_INCLUDE_DEPTH) return `${MAX_INCLUDE_DEPTH} nested includes`;
    if (this.includes.length >= MAX_INCLUDES) return `${MAX_INCLUDES} includes in one definition`;
    if (this.#includedCharacters < MAX_INCLUDED_CHARACTERS) return undefined;
    return `${MAX_INCLUDED_CHARACTERS >> 20} MiB of included text`;
  }
}

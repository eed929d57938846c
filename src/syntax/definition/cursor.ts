import { type Diagnostic, error, type Span, warning } from "../../text/diagnostic.ts";
import type { Source } from "../../text/source.ts";
import { VARIABLE } from "./scope.ts";
import type { Word } from "./tree.ts";

const BLANK = /[\s\u200b]+|\/\/[^\n]*/y;
const QUOTED = /"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"|'[^'\\\r\n]*(?:\\.[^'\\\r\n]*)*'/y;
const QUOTED_WITHOUT_ESCAPES = /"[^"\r\n]*"|'[^'\r\n]*'/y;
const CURLY_QUOTED = /[“”„‘’][^“”‘’"\r\n]*[“”‘’"]?/y;
const REST_OF_LINE = /[^\r\n)}]*/y;
/** More than is allowed without quotes, so that a word with a wrong character is still one word. */
const BARE = /(?:\$\{\w*\}|[^\s\u200b{}()[\]"'“”/#]|\/(?![/*]))+/y;
const NEEDS_QUOTES = /[^\w.\-:;+=?/${}]|\$\$/u;
/** The suffix tells a path from an argument or a flag, whose backslash is meant. */
const WINDOWS_PATH = /^[\w.${}][\w.${}/-]*(?:\\[\w.${}/-]+)+\.(?:c|cc|cpp|cxx|api|[am]def)$/;

/** A place in one file, and the reading of single words from there. */
export class Cursor {
  readonly source: Source;
  offset = 0;
  readonly #report: (diagnostic: Diagnostic) => void;
  readonly #quoted: RegExp;

  constructor(source: Source, hasEscapes: boolean, report: (diagnostic: Diagnostic) => void) {
    this.source = source;
    this.#report = report;
    this.#quoted = hasEscapes ? QUOTED : QUOTED_WITHOUT_ESCAPES;
  }

  /** Undefined at the end of the file. */
  get next(): string | undefined {
    return this.source.text[this.offset];
  }

  spanFrom(start: number): Span {
    return { file: this.source.path, start, end: this.offset };
  }

  /** `pattern` is sticky. */
  peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    return pattern.exec(this.source.text)?.[0];
  }

  take(pattern: RegExp): Word | undefined {
    const text = this.peek(pattern);
    if (text === undefined) return undefined;
    this.offset += text.length;
    return { text, span: this.spanFrom(this.offset - text.length) };
  }

  takeCharacter(): Word {
    const text = String.fromCodePoint(this.source.text.codePointAt(this.offset) ?? 0);
    this.offset += text.length;
    return { text, span: this.spanFrom(this.offset - text.length) };
  }

  /** Passes white space and comments. */
  skipBlanks(): void {
    const { text } = this.source;
    for (;;) {
      BLANK.lastIndex = this.offset;
      if (BLANK.test(text)) this.offset = BLANK.lastIndex;
      else if (text.startsWith("/*", this.offset)) this.skipBlockComment();
      else return;
    }
  }

  /** A quoted string, or a bare path, flag or argument. */
  takePath(): Word | undefined {
    const word = this.takeQuoted() ?? this.takeBare();
    if (word?.text.includes("\0"))
      this.#report(error("syntax-error", "a NUL character cannot be stored", word.span));
    return word;
  }

  takeQuoted(): Word | undefined {
    if (this.next === '"' || this.next === "'") return this.take(this.#quoted) ?? this.takeUnclosed();
    const curly = this.take(CURLY_QUOTED);
    if (!curly) return undefined;
    const replacement = `"${curly.text.replace(/^.|[“”‘’"]$/g, "")}"`;
    const message = 'these are curly quotes, as a word processor makes them; write straight ones (")';
    const fix = { title: "Use straight quotes", span: curly.span, replacement };
    this.#report(error("curly-quote", message, curly.span, { fix }));
    return { text: replacement, span: curly.span };
  }

  private skipBlockComment(): void {
    const start = this.offset;
    const end = this.source.text.indexOf("*/", start + 2);
    this.offset = end < 0 ? this.source.text.length : end + 2;
    if (end >= 0) return;
    const span = { ...this.spanFrom(start), end: start + 2 };
    this.#report(error("syntax-error", "this comment is never closed; end it with '*/'", span));
  }

  private takeUnclosed(): Word {
    const start = this.offset;
    const quote = this.next;
    const text = this.take(REST_OF_LINE)?.text.trimEnd();
    const span = this.spanFrom(start);
    this.#report(error("syntax-error", `this string has no closing ${quote} on its line`, span));
    return { text: `${text}${quote}`, span };
  }

  private takeBare(): Word | undefined {
    const word = this.take(BARE);
    if (!word) return undefined;
    if (word.text.length > 1 && word.text.endsWith(",")) return this.withoutComma(word);
    if (word.text.endsWith("\\")) return this.withEscapedQuotes(word);
    if (word.text.includes("\\") && WINDOWS_PATH.test(word.text)) return this.withSlashes(word);
    const culprit = NEEDS_QUOTES.exec(word.text)?.[0];
    if (culprit) {
      const fix = { title: "Add quotes", span: word.span, replacement: `"${word.text}"` };
      const message = `a word with '${culprit}' in it needs quotes: ${fix.replacement}`;
      this.#report(error("needs-quotes", message, word.span, { fix }));
    }
    if (/[A-Za-z]:$/.test(word.text)) this.warnOfCutUrl(word);
    return word;
  }

  /** `-DNAME=\"text\"`, as a makefile has it. Double quotes around a final backslash would never close. */
  private withEscapedQuotes(start: Word): Word {
    const rest = this.take(/"[^"'\r\n]*\\"/y)?.text ?? "";
    const span = this.spanFrom(start.span.start);
    const replacement = `'${(start.text + rest).replaceAll('\\"', '"').replace(/\\$/, "")}'`;
    // A system's flags lose one more level of quotes, so the same text would mean something else there.
    const isSure = rest !== "" && /\.[cm]def$/.test(span.file);
    const fix = isSure ? { title: `Change to ${replacement}`, span, replacement } : undefined;
    const message = `a word with '\\' in it needs quotes${isSure ? `: ${replacement}` : ""}`;
    this.#report(error("needs-quotes", message, span, { fix }));
    return { text: replacement, span };
  }

  private withSlashes({ text, span }: Word): Word {
    const replacement = text.replaceAll("\\", "/");
    const fix = { title: `Change to ${replacement}`, span, replacement };
    this.#report(error("syntax-error", `a path is written with '/': ${replacement}`, span, { fix }));
    return { text: replacement, span };
  }

  private withoutComma({ text, span }: Word): Word {
    const comma = { ...span, start: span.end - 1 };
    const fix = { title: "Remove the comma", span: comma, replacement: "" };
    this.#report(error("syntax-error", "entries are separated by spaces, not commas", comma, { fix }));
    return { text: text.slice(0, -1), span: { ...span, end: comma.start } };
  }

  private warnOfCutUrl(word: Word): void {
    const rest = this.peek(/\/\/[^\s(){}"']+/y);
    if (!rest) return;
    const span = { ...word.span, end: word.span.end + rest.length };
    const fix = { title: "Add quotes", span, replacement: `"${word.text}${rest}"` };
    const message = `'//' starts a comment, so this is read as '${word.text}'; put it in quotes`;
    this.#report(warning("url-cut", message, span, { fix }));
  }
}

/** For a word whose variables will be substituted. */
export function strayDollar(word: Word): Diagnostic | undefined {
  const isStray = word.text.includes("$") && word.text.match(VARIABLE)?.includes("$");
  if (!isStray) return undefined;
  const message =
    "'$' must start a variable, as in $NAME or ${NAME}; for a dollar sign write $$, inside quotes";
  return error("invalid-variable", message, word.span);
}

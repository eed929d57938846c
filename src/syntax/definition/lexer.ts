import type { TokenType } from "chevrotain";
import { describeCharacter } from "../../text/character.ts";
import { type Diagnostic, error, type Span, warning } from "../../text/diagnostic.ts";
import type { Source } from "../../text/source.ts";
import { assignBuildVar } from "./build-vars.ts";
import type { Cursor } from "./cursor.ts";
import { NAME, takeEntryToken } from "./entry-tokens.ts";
import { Preprocessor, type ReadContext } from "./preprocessor.ts";
import type { Problems } from "./problems.ts";
import { resolveSection } from "./section-names.ts";
import { type BlockSpec, type ListShape, type SectionTable, specOf } from "./sections/spec.ts";
import * as t from "./tokens.ts";
import type { Include, Word } from "./tree.ts";

const HEADER = /[A-Za-z]\w*(?=[ \t]*:(?:[\s{]|$))/y;
const ANY_WORD = /"[^"\n]*"|[^\s{}"]+|"/y;

/** A pair of braces that is open, or the file itself. */
interface Block {
  readonly opener?: Word;
  readonly sections?: SectionTable;
  readonly parent?: Block;
}

export interface Lexed {
  readonly tokens: t.Token[];
  readonly includes: readonly Include[];
  readonly unsetInConditions: readonly Word[];
}

export function tokenize(
  source: Source,
  table: SectionTable,
  context: ReadContext,
  problems: Problems,
): Lexed {
  return new DefinitionLexer(source, context, problems).run(table);
}

/**
 * No one set of patterns can split these files, so the lexer follows the blocks through the table of sections
 * and reads each in its own way. Whatever the text, the braces that it gives the parser are balanced.
 */
class DefinitionLexer {
  readonly #tokens: t.Token[] = [];
  readonly #context: ReadContext;
  readonly #problems: Problems;
  readonly #input: Preprocessor;
  #isInParentheses = false;

  constructor(source: Source, context: ReadContext, problems: Problems) {
    this.#context = context;
    this.#problems = problems;
    this.#input = new Preprocessor(source, context, (problem) => this.report(problem));
  }

  run(sections: SectionTable): Lexed {
    while (this.#input.advance().next !== undefined) this.section({ sections });
    const { includes, unsetInConditions } = this.#input;
    return { tokens: this.#tokens, includes, unsetInConditions };
  }

  private section(block: Block): void {
    const name = this.#input.advance().take(NAME);
    if (name) this.sectionNamed(name, block);
    else this.skipStrayText(block);
  }

  private sectionNamed(name: Word, block: Block): void {
    const hasColon = this.#input.advance().take(/:/y) !== undefined;
    const { key, spec, problem } = resolveSection(name, block.sections ?? {}, block.opener?.text);
    if (problem) this.report(problem);
    if (!spec || spec.shape === "retired") {
      this.skipBody(name);
      return;
    }
    if (!hasColon) this.reportMissingColon(name);
    this.emit(t.headers[spec.shape], { text: key, span: name.span }, spec);
    if (spec.shape === "value") this.value(block);
    else this.body(spec, { opener: name, sections: spec.sections, parent: block });
  }

  private reportMissingColon(name: Word): void {
    const equals = this.#input.advance().take(/=/y);
    const span = { ...name.span, start: name.span.end, end: equals?.span.end ?? name.span.end };
    const fix = { title: "Write ':'", span, replacement: ":" };
    this.report(error("syntax-error", `expected ':' after '${name.text}'`, name.span, { fix }));
  }

  private value(block: Block): void {
    const cursor = this.#input.advance();
    if (specOf(block.sections, cursor.peek(HEADER) ?? "")) return;
    if (cursor.next === "{") this.skipBraces();
    else this.emitIfAny(t.Path, cursor.takePath());
  }

  private body(spec: BlockSpec, block: Block): void {
    const cursor = this.#input.advance();
    const brace = cursor.take(/\{/y);
    this.emit(t.Open, brace ?? this.here(cursor, "{"));
    if (brace) this.untilClose(brace, block, () => this.entryOrSection(spec, block));
    else this.bareBody(spec, block);
  }

  /** Reads what stands on the line as if it had braces around it. */
  private bareBody(spec: BlockSpec, block: Block): void {
    const { text, span } = block.opener as Word;
    let cursor = this.#input.advance();
    if (spec.allowsBareEntry) {
      this.report(
        warning(
          "deprecated-syntax",
          `'${text}:' without braces is deprecated; write '${text}: { ... }'`,
          span,
        ),
      );
      this.emitIfAny(t.Path, cursor.takePath());
    } else {
      this.report(error("syntax-error", `expected '{' after '${text}:'`, span));
      const isOver = (): boolean =>
        cursor.next === undefined || cursor.next === "}" || this.startsOuterSection(cursor, block);
      for (; !isOver(); cursor = this.#input.advance()) this.entryOrSection(spec, block);
      // A closing brace in line with the name shows that only the opening one was forgotten.
      if (cursor.next === "}" && this.columnOf(this.here(cursor, "").span) === this.columnOf(span))
        cursor.offset++;
    }
    this.emit(t.Close, this.here(cursor, "}"));
  }

  private untilClose(brace: Word, block: Block, readItem: () => void): void {
    for (;;) {
      const cursor = this.#input.advance();
      if (cursor.next === "}") {
        this.emit(t.Close, cursor.takeCharacter());
        return;
      }
      if (cursor.next === undefined || this.startsOuterSection(cursor, block)) {
        const close = this.here(cursor, "}");
        const fix = { title: "Add '}'", span: close.span, replacement: cursor.next ? "}\n" : "\n}\n" };
        this.report(
          error("syntax-error", `the '{' of '${block.opener?.text}' is never closed`, brace.span, { fix }),
        );
        this.emit(t.Close, close);
        return;
      }
      readItem();
    }
  }

  /** A section of an enclosing block, indented no deeper than this block's name: a '}' is missing. */
  private startsOuterSection(cursor: Cursor, block: Block): boolean {
    const name = cursor.peek(HEADER);
    if (name === undefined || !block.opener || specOf(block.sections, name)) return false;
    if (this.columnOf(this.here(cursor, name).span) > this.columnOf(block.opener.span)) return false;
    for (let outer = block.parent; outer; outer = outer.parent) {
      if (specOf(outer.sections, name)) return true;
    }
    return false;
  }

  private entryOrSection(spec: BlockSpec, block: Block): void {
    const cursor = this.#input.advance();
    const name = spec.shape === "externs" ? cursor.take(NAME) : undefined;
    if (name && this.#input.advance().next === ":") this.sectionNamed(name, block);
    else if (name) this.emit(t.Name, name);
    else if (spec.shape === "sections") this.section(block);
    else if (cursor.next !== "{") this.entryToken(cursor, spec, spec.shape);
    else if (spec.shape === "apps" && this.#tokens.at(-1)?.tokenType === t.Path) this.overrides(block);
    else
      this.report(error("syntax-error", `'${block.opener?.text}:' has no inner blocks`, this.skipBraces()));
  }

  private overrides(apps: Block): void {
    const block = { opener: this.#tokens.at(-1), sections: apps.sections, parent: apps };
    const brace = this.#input.advance().takeCharacter();
    this.emit(t.Open, brace);
    this.untilClose(brace, block, () => this.section(block));
  }

  private entryToken(cursor: Cursor, spec: BlockSpec, shape: ListShape): void {
    const previous = this.#tokens.at(-1)?.tokenType;
    if (previous === t.OpenParen) this.#isInParentheses = true;
    else if (previous === t.CloseParen || previous === t.Open) this.#isInParentheses = false;
    const defaultsTo = spec.setsVariables && previous === t.Name ? cursor.take(/\?=/y) : undefined;
    const [type, word] = defaultsTo
      ? [t.DefaultsTo, defaultsTo]
      : takeEntryToken(cursor, { shape, previous, isInParentheses: this.#isInParentheses });
    if (spec.setsVariables && type === t.Path) this.assign(word, cursor.source);
    this.emit(type, word);
  }

  private assign(value: Word, source: Source): void {
    const [name, sign] = this.#tokens.slice(-2);
    const isDefault = sign?.tokenType === t.DefaultsTo;
    if (name?.tokenType !== t.Name || !(isDefault || sign?.tokenType === t.Equals)) return;
    const entry = { name, value, isDefault, source };
    const problem = assignBuildVar(entry, this.#context.scope, this.#input.variablesUsed);
    if (problem) this.report(problem);
  }

  private skipStrayText(block: Block): void {
    const cursor = this.#input.advance();
    const word = cursor.next === "{" ? { text: "{", span: this.skipBraces() } : cursor.takeCharacter();
    const isSurplusBrace = word.text === "}" && !block.opener;
    const message = isSurplusBrace
      ? "this '}' closes nothing"
      : `expected the name of a section, not ${describeCharacter(word.text)}`;
    this.report(error("syntax-error", message, word.span));
    if (!/[{};,]/.test(word.text)) cursor.take(/[^\n{}]*/y);
  }

  /** Passes a section that has been reported: its block, or the rest of its line. */
  private skipBody(name: Word): void {
    const cursor = this.#input.advance();
    if (cursor.next !== "{" && !this.isOnNewLine(this.here(cursor, "").span, name.span))
      cursor.take(/[^\n{}]*/y);
    if (this.#input.advance().next === "{") this.skipBraces();
  }

  /** Returns the place of the opening brace. */
  private skipBraces(): Span {
    const { span } = this.#input.advance().takeCharacter();
    for (let depth = 1; depth > 0; ) {
      const cursor = this.#input.advance();
      if (cursor.next === undefined) break;
      const { text } = cursor.take(ANY_WORD) ?? cursor.takeCharacter();
      depth += Number(text === "{") - Number(text === "}");
    }
    return span;
  }

  private here(cursor: Cursor, text: string): Word {
    return { text, span: cursor.spanFrom(cursor.offset) };
  }

  private columnOf(span: Span): number {
    return this.#input.sourceOf(span).position(span.start).column;
  }

  private isOnNewLine(span: Span, previous: Span | undefined): boolean {
    return (
      previous?.file !== span.file ||
      this.#input.sourceOf(span).text.slice(previous.end, span.start).includes("\n")
    );
  }

  private emit(type: TokenType, word: Word, spec?: t.Token["spec"]): void {
    this.#tokens.push(t.makeToken(type, word, this.isOnNewLine(word.span, this.#tokens.at(-1)?.span), spec));
  }

  private emitIfAny(type: TokenType, word: Word | undefined): void {
    if (word) this.emit(type, word);
  }

  private report(problem: Diagnostic): void {
    this.#problems.add(problem);
    if (this.#problems.isFull) this.#input.stop();
  }
}

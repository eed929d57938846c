import { type IToken, Lexer, type TokenType } from "chevrotain";
import { describeCharacter } from "../../text/character.ts";
import { type Diagnostic, error, type Span } from "../../text/diagnostic.ts";
import type { Source } from "../../text/source.ts";
import * as t from "./tokens.ts";

/** Enough for 128 bits in decimal. */
const LONGEST_NUMBER = 40;

export interface Scan {
  /** Without comments. Words that are not valid have been reported, and are passed on as what was meant. */
  readonly tokens: readonly IToken[];
  /** The doc comments that stand before a token. */
  readonly docsBefore: ReadonlyMap<IToken, readonly string[]>;
  /** The `///<` lines that follow a token. */
  readonly docsAfter: ReadonlyMap<IToken, readonly string[]>;
}

export type Report = (diagnostic: Diagnostic) => void;

const KEYWORDS = new Map([...t.OPENERS, ...t.DIRECTIONS].map((type) => [type.name, type]));

/** Only Legato 16.10 has these. The model ranks them, or refuses them. */
export const OLD_OPERATORS: ReadonlyMap<string, TokenType> = new Map([
  ...["<<", ">>", "&", "^", "|"].map((text) => [text, t.Sign] as const),
  ["%", t.Factor],
]);
const OPERAND_ENDS: readonly (TokenType | undefined)[] = [t.Integer, t.Name, t.ScopedName, t.RightParen];

let lexer: Lexer | undefined;

export function scan(source: Source, report: Report): Scan {
  lexer ??= new Lexer([...t.TOKENS], {
    positionTracking: "onlyOffset",
    skipValidations: true,
    ensureOptimizations: true,
  });
  const tokens: IToken[] = [];
  const docsBefore = new Map<IToken, string[]>();
  const docsAfter = new Map<IToken, string[]>();
  let docs: string[] = [];
  for (const token of lexer.tokenize(source.text).tokens) {
    const previous = tokens.at(-1);
    const operator = OLD_OPERATORS.get(token.image);
    if (operator && OPERAND_ENDS.includes(previous?.tokenType)) retype(token, operator);
    const problem = problemWith(token, source.path);
    if (problem) report(problem);
    const { tokenType, image } = token;
    if (tokenType === t.Comment) {
      if (/^\/\*\*[^*/]/.test(image)) docs.push(docText(image));
      if (previous && image.startsWith("///<")) {
        if (!docsAfter.has(previous)) docsAfter.set(previous, []);
        docsAfter.get(previous)?.push(image.slice(4).trim());
      }
    } else if (tokenType !== t.Stray && tokenType !== t.Directive) {
      if (tokenType === t.Name) retype(token, KEYWORDS.get(image) ?? t.Name);
      if (tokenType === t.UnclosedText || tokenType === t.CurlyText) retype(token, t.Text);
      if (docs.length > 0) docsBefore.set(token, docs);
      docs = [];
      tokens.push(token);
    }
  }
  return { tokens, docsBefore, docsAfter };
}

export function spanOf(token: IToken, file: string): Span {
  return { file, start: token.startOffset, end: token.startOffset + token.image.length };
}

export function retype(token: IToken, type: TokenType): void {
  token.tokenType = type;
  token.tokenTypeIdx = type.tokenTypeIdx ?? 0;
}

export function isValidInteger(text: string): boolean {
  return text.length <= LONGEST_NUMBER && /^[+-]?(0|[1-9]\d*|0x[\da-f]+)$/i.test(text);
}

function docText(comment: string): string {
  return comment
    .slice(3, -2)
    .replace(/\r?\n(?:[ \t]*\* ?)?/g, "\n")
    .trim();
}

function problemWith(token: IToken, file: string): Diagnostic | undefined {
  const { tokenType, image } = token;
  const span = spanOf(token, file);
  const mistake = (code: string, message: string, hint?: string): Diagnostic =>
    error(code, message, span, { notes: hint ? [{ message: hint }] : [] });
  switch (tokenType) {
    case t.Name:
      if (/^[A-Za-z]\w*$/.test(image)) return undefined;
      return mistake(
        "invalid-name",
        `'${image}' is not a valid name`,
        "a name starts with a letter, and holds only ASCII letters, digits and '_'",
      );
    case t.Integer:
      if (isValidInteger(image)) return undefined;
      if (image.length > LONGEST_NUMBER) {
        return mistake("limit-exceeded", `a number may have at most ${LONGEST_NUMBER} digits`);
      }
      return mistake(
        "invalid-number",
        `'${image}' is not a valid number`,
        "write a whole number, in decimal without a leading zero or a suffix, or in hex after '0x'",
      );
    case t.Comment:
      if (image.startsWith("//") || image.slice(2).endsWith("*/")) return undefined;
      return error("syntax-error", "this comment is never closed with '*/'", {
        ...span,
        end: span.start + 2,
      });
    case t.UnclosedText:
      return mistake("syntax-error", `this text is never closed with ${image[0]}`);
    case t.CurlyText: {
      const replacement = `"${image.slice(1).replace(/[\u2018-\u201f"']$/, "")}"`;
      return error("curly-quote", "curly quotes cannot enclose text; use straight ones", span, {
        fix: { title: "Use straight quotes", span, replacement },
      });
    }
    case t.Directive:
      return mistake(
        "syntax-error",
        ".api files have no '#' directives or comments",
        "use USETYPES for another file, DEFINE for a constant, and '//' for a comment",
      );
    case t.Stray:
      return mistake("syntax-error", `unexpected character ${describeCharacter(image)}`);
    default:
      return undefined;
  }
}

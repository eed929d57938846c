import type { IToken } from "chevrotain";
import { type Diagnostic, error } from "../../text/diagnostic.ts";
import type { Source } from "../../text/source.ts";
import { didYouMean, nearest } from "../../text/suggest.ts";
import { ApiParser } from "./parser.ts";
import { parseWithRepairs } from "./repair.ts";
import { type Report, retype, scan, spanOf } from "./scan.ts";
import { withoutTelafSyntax } from "./telaf.ts";
import * as t from "./tokens.ts";
import type { ApiTree, DeclarationNode } from "./tree.ts";

export const MAX_NESTING = 64;
/** Of one file. More would help no one, and each takes a search for its cause. */
export const MOST_ERRORS = 100;

const trees = new WeakMap<Source, ApiTree>();
let parser: ApiParser | undefined;

/** Broken text gives a tree too, with all that could be understood. */
export function parseApi(source: Source): ApiTree {
  const tree = trees.get(source) ?? parse(source);
  trees.set(source, tree);
  return tree;
}

function parse(source: Source): ApiTree {
  const file = source.path;
  const diagnostics: Diagnostic[] = [];
  const report: Report = (diagnostic) => {
    if (diagnostics.length < MOST_ERRORS) diagnostics.push(diagnostic);
  };
  const { tokens, docsBefore, docsAfter } = scan(source, report);
  parser ??= new ApiParser();
  parser.surroundings = { file, docsBefore, docsAfter };

  const declarations: DeclarationNode[] = [];
  const lostNames = new Set<string>();
  let isAfterLoss = false;
  let losses = 0;
  for (const written of statements(tokens)) {
    const statement = withoutTelafSyntax(written, file, report);
    if (statement.length === 0) continue;
    // What is left over from a lost declaration is no mistake of its own.
    const isReadable: boolean =
      Math.max(diagnostics.length, losses) < MOST_ERRORS &&
      mendKeywords(statement, file, isAfterLoss ? ignore : report) &&
      isShallow(statement, file, report);
    const parsed: DeclarationNode[] | undefined = isReadable
      ? parseWithRepairs(parser, statement, report)
      : undefined;
    isAfterLoss = parsed === undefined;
    if (parsed) {
      declarations.push(...parsed);
    } else {
      losses++;
      for (const { image } of statement) lostNames.add(importName(image));
    }
  }

  // The last comment at the top belongs to the declaration that follows it.
  const leading = (tokens[0] && docsBefore.get(tokens[0])) ?? [];
  const doc = (tokens[0]?.tokenType === t.UseTypes ? leading : leading.slice(0, -1)).join("\n\n");

  return { text: source.text, doc, declarations, lostNames, diagnostics };
}

/** USETYPES may give a file with or without its ending. */
export function importName(written: string): string {
  return written.endsWith(".api") ? written.slice(0, -".api".length) : written;
}

function ignore(): void {}

/** Splits the file where a declaration begins or ends, so that a mistake in one cannot hide the next. */
function* statements(tokens: readonly IToken[]): Generator<IToken[]> {
  let statement: IToken[] = [];
  let depth = 0;
  for (const [index, token] of tokens.entries()) {
    const next = tokens[index + 1]?.tokenType;
    const opens = t.OPENERS.includes(token.tokenType) && (next === t.Name || next === t.ScopedName);
    const isClosed = depth <= 0 && statement.at(-1)?.tokenType === t.Semicolon;
    if ((opens || isClosed) && statement.length > 0) {
      yield statement;
      statement = [];
      depth = 0;
    }
    statement.push(token);
    depth += depthChange(token);
  }
  if (statement.length > 0) yield statement;
}

function depthChange({ tokenType }: IToken): number {
  if (tokenType === t.LeftParen || tokenType === t.LeftBrace) return 1;
  return tokenType === t.RightParen || tokenType === t.RightBrace ? -1 : 0;
}

/** Reads a misspelt keyword as the one meant. False if the statement is no declaration at all. */
function mendKeywords(statement: readonly IToken[], file: string, report: Report): boolean {
  for (const [index, token] of statement.entries()) {
    const span = spanOf(token, file);
    const keywords = index === 0 ? t.OPENERS : isDirectionPlace(statement, index) ? t.DIRECTIONS : [];
    if (keywords.length === 0 || keywords.includes(token.tokenType)) continue;
    const names = keywords.map(({ name }) => name);
    const match = index === 0 ? nearest(token.image, names) : token.image.toUpperCase();
    const meant = keywords.find(({ name }) => name === match);
    if (meant) {
      const message = `'${token.image}' is not a keyword`;
      report(error("unknown-keyword", message, span, didYouMean(token.image, span, [meant.name])));
      retype(token, meant);
    } else if (index === 0) {
      const notes = [{ message: `a declaration starts with one of ${names.join(", ")}` }];
      report(error("syntax-error", `expected a declaration, but found '${token.image}'`, span, { notes }));
      return false;
    }
  }
  return true;
}

/** After a parameter's name or bound, and before its end. */
function isDirectionPlace(statement: readonly IToken[], index: number): boolean {
  const [type, before, word, after] = [-2, -1, 0, 1].map((step) => statement[index + step]?.tokenType);
  const isAfterName = before === t.Name && (type === t.Name || type === t.ScopedName);
  const isLast = after === t.Comma || after === t.RightParen;
  return word === t.Name && isLast && (isAfterName || before === t.RightBracket);
}

function isShallow(statement: readonly IToken[], file: string, report: Report): boolean {
  let depth = 0;
  for (const token of statement) {
    depth += depthChange(token);
    if (depth > MAX_NESTING) {
      report(error("limit-exceeded", `brackets may nest at most ${MAX_NESTING} deep`, spanOf(token, file)));
      return false;
    }
  }
  return true;
}

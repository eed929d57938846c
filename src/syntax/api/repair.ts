import { createTokenInstance, type IToken, type TokenType } from "chevrotain";
import { type Diagnostic, error, type Note } from "../../text/diagnostic.ts";
import type { ApiParser } from "./parser.ts";
import { type Report, spanOf } from "./scan.ts";
import * as t from "./tokens.ts";
import type { DeclarationNode } from "./tree.ts";

const MOST_REPAIRS = 8;
/** A repair counts only if the parser then gets past this many more tokens, or to the end. */
const PROOF_LENGTH = 3;
/** In tokens. Each repair that is tried reads the whole declaration again. */
const LONGEST_REPAIRED = 4000;
const SEPARATORS = [t.Comma, t.Semicolon];
const EXPECTABLE = [t.Name, t.Integer, t.Text, ...t.DIRECTIONS, ...t.PUNCTUATION];

/** Where the parser stopped, as an index into its tokens; Infinity if all was well. */
interface Attempt {
  readonly stop: number;
  readonly declarations: DeclarationNode[];
}

interface Repair {
  readonly tokens: IToken[];
  readonly diagnostic: Diagnostic;
}

/** Parses one declaration, mending missing and extra punctuation. Absent if it is beyond that. */
export function parseWithRepairs(
  parser: ApiParser,
  statement: IToken[],
  report: Report,
): DeclarationNode[] | undefined {
  let tokens = statement;
  for (let repairs = 0; repairs <= MOST_REPAIRS; repairs++) {
    const { stop, declarations } = attempt(parser, tokens);
    if (stop === Infinity) return declarations;
    const repair = tokens.length <= LONGEST_REPAIRED ? bestRepair(parser, tokens, stop) : undefined;
    report(repair?.diagnostic ?? unexpected(parser, tokens, stop));
    if (!repair) break;
    tokens = repair.tokens;
  }
  return undefined;
}

function attempt(parser: ApiParser, tokens: IToken[]): Attempt {
  parser.input = tokens;
  const declarations = parser.api();
  const [failure] = parser.errors;
  if (!failure) return { stop: Infinity, declarations };
  const index = tokens.indexOf(failure.token);
  return { stop: index < 0 ? tokens.length : index, declarations };
}

function withInserted(tokens: IToken[], at: number, type: TokenType): IToken[] {
  const previous = tokens[at - 1];
  const end = previous ? previous.startOffset + previous.image.length : 0;
  return tokens.toSpliced(at, 0, createTokenInstance(type, "", end, end, 0, 0, 0, 0));
}

/** The one change of punctuation that takes the parser furthest. */
function bestRepair(parser: ApiParser, tokens: IToken[], at: number): Repair | undefined {
  const [previous, found] = [tokens[at - 1], tokens[at]];
  if (!previous) return undefined;
  const { file } = parser.surroundings;
  const { end } = spanOf(previous, file);
  const repairs: Repair[] = [];
  for (const type of t.PUNCTUATION) {
    const text = String(type.PATTERN);
    const span = { file, start: end, end };
    const fix = { title: `Insert '${text}'`, span, replacement: text };
    const diagnostic = error("syntax-error", `missing '${text}'`, span, { fix });
    repairs.push({ tokens: withInserted(tokens, at, type), diagnostic });
  }
  for (const [index, token] of [[at, found] as const, [at - 1, previous] as const]) {
    if (!token?.image || !t.PUNCTUATION.includes(token.tokenType)) continue;
    const span = spanOf(token, file);
    const without = tokens.toSpliced(index, 1);
    const fix = { title: `Remove '${token.image}'`, span, replacement: "" };
    repairs.push({
      tokens: without,
      diagnostic: error("syntax-error", `extra '${token.image}'`, span, { fix }),
    });
    for (const type of SEPARATORS.includes(token.tokenType) ? SEPARATORS : []) {
      const text = String(type.PATTERN);
      const diagnostic = error("syntax-error", `expected '${text}', but found '${token.image}'`, span, {
        fix: { title: `Change to '${text}'`, span, replacement: text },
      });
      repairs.push({ tokens: withInserted(without, index, type), diagnostic });
    }
  }

  let best: Repair | undefined;
  let furthest = at + PROOF_LENGTH - 1;
  for (const repair of repairs) {
    const { stop } = attempt(parser, repair.tokens);
    // Measured in the tokens as they were. Wanting only its last ';' is as good as it gets short of done.
    const reached = stop - (repair.tokens.length - tokens.length);
    const isNearlyDone = found && stop === repair.tokens.length && tokens.at(-1)?.tokenType !== t.Semicolon;
    const score = isNearlyDone ? Number.MAX_SAFE_INTEGER : reached;
    if (score > furthest) [best, furthest] = [repair, score];
  }
  return best;
}

function unexpected(parser: ApiParser, tokens: IToken[], at: number): Diagnostic {
  const { file } = parser.surroundings;
  const expected = EXPECTABLE.filter((type) => attempt(parser, withInserted(tokens, at, type)).stop > at);
  const choices = new Intl.ListFormat("en", { type: "disjunction" }).format(
    expected.map(({ LABEL }) => LABEL ?? ""),
  );
  const found = tokens[at];
  if (!found) {
    const last = tokens.findLast(({ image }) => image !== "");
    const span = last && spanOf(last, file);
    return error("syntax-error", `expected ${choices} after '${last?.image}'`, span);
  }
  const span = spanOf(found, file);
  if (expected.includes(t.Name) && [...t.OPENERS, ...t.DIRECTIONS].includes(found.tokenType)) {
    const notes = [{ message: `'${found.image}' is a keyword, so it cannot be used as a name` }];
    return error("syntax-error", `expected a name, but found '${found.image}'`, span, { notes });
  }
  const shown = found.tokenType === t.Text ? t.Text.LABEL : `'${found.image}'`;
  return error("syntax-error", `expected ${choices}, but found ${shown}`, span, {
    notes: hints(tokens, found, expected),
  });
}

/** For habits from C that the language does not share. */
function hints(tokens: readonly IToken[], found: IToken, expected: readonly TokenType[]): Note[] {
  const opener = tokens[0]?.tokenType;
  if (opener === t.UseTypes) {
    return [{ message: "USETYPES takes the name of an .api file, without a folder or quotes" }];
  }
  if (expected.includes(t.RightBracket)) {
    return [{ message: "a bound is one number or one name; put an expression in a DEFINE" }];
  }
  if (expected.includes(t.Integer) && (opener === t.Enum || opener === t.Bitmask)) {
    return [{ message: "the value of an item must be a plain number" }];
  }
  if (found.image === "*") return [{ message: "there are no pointers; mark a parameter OUT to return it" }];
  if (found.image === "INOUT") return [{ message: "use one IN parameter and one OUT parameter" }];
  return [];
}

import { createToken, type IToken, Lexer, type TokenType } from "chevrotain";
import type { SectionSpec, Shape } from "./sections/spec.ts";
import type { Word } from "./tree.ts";

// The kind of a token depends on where it stands, so none has a pattern: see lexer.ts.
function token(name: string, label: string, categories: TokenType[] = []): TokenType {
  return createToken({ name, label, categories, pattern: Lexer.NA });
}

export const Path: TokenType = token("Path", "a path or a quoted string");
export const Name: TokenType = token("Name", "a name");
export const User: TokenType = token("User", "<user>");
export const Bracketed: TokenType = token("Bracketed", "an option in brackets");
export const Stray: TokenType = token("Stray", "a stray character");

export const Open: TokenType = token("Open", "'{'");
export const Close: TokenType = token("Close", "'}'");
export const OpenParen: TokenType = token("OpenParen", "'('");
export const CloseParen: TokenType = token("CloseParen", "')'");
export const Equals: TokenType = token("Equals", "'='");
export const DefaultsTo: TokenType = token("DefaultsTo", "'?='");
export const Colon: TokenType = token("Colon", "':'");
export const Dot: TokenType = token("Dot", "'.'");
export const Star: TokenType = token("Star", "'*'");
export const Arrow: TokenType = token("Arrow", "'->'");

/** A section's name and colon. There is a kind for each shape, so that one token chooses the rule. */
export const Header: TokenType = token("Header", "a section");

function header(name: string): TokenType {
  return token(`${name}Header`, "a section", [Header]);
}

export const headers: Readonly<Record<Shape, TokenType>> = {
  value: header("Value"),
  sections: header("Sections"),
  paths: header("Paths"),
  apis: header("Apis"),
  mappings: header("Mappings"),
  trees: header("Trees"),
  assignments: header("Assignments"),
  pairs: header("Pairs"),
  calls: header("Calls"),
  bindings: header("Bindings"),
  commands: header("Commands"),
  externs: header("Externs"),
  apps: header("Apps"),
};

export const vocabulary: TokenType[] = [
  ...[Path, Name, User, Bracketed, Stray, Open, Close, OpenParen, CloseParen],
  ...[Equals, DefaultsTo, Colon, Dot, Star, Arrow, Header, ...Object.values(headers)],
];

export interface Token extends IToken, Word {
  readonly tokenType: TokenType;
  /** Recovery takes up reading again at such a token. */
  readonly startsLine: boolean;
  /** Of a header. */
  readonly spec?: SectionSpec;
}

export function makeToken(tokenType: TokenType, word: Word, startsLine: boolean, spec?: SectionSpec): Token {
  const { text, span } = word;
  const tokenTypeIdx = tokenType.tokenTypeIdx ?? 0;
  return { image: text, startOffset: span.start, tokenType, tokenTypeIdx, text, span, startsLine, spec };
}

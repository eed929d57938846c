import { createToken, Lexer, type TokenType } from "chevrotain";

function token(name: string, label: string, pattern: RegExp): TokenType {
  return createToken({ name, label, pattern });
}

function symbol(name: string, text: string): TokenType {
  return createToken({ name, label: `'${text}'`, pattern: text });
}

/** The lexer reads a keyword as a name; `scan` then looks it up. */
function keyword(name: string): TokenType {
  return token(name, `'${name}'`, Lexer.NA);
}

export const UseTypes: TokenType = keyword("USETYPES");
export const Define: TokenType = keyword("DEFINE");
export const Enum: TokenType = keyword("ENUM");
export const Bitmask: TokenType = keyword("BITMASK");
export const Reference: TokenType = keyword("REFERENCE");
export const Struct: TokenType = keyword("STRUCT");
export const Func: TokenType = keyword("FUNCTION");
export const Handler: TokenType = keyword("HANDLER");
export const Event: TokenType = keyword("EVENT");
export const In: TokenType = keyword("IN");
export const Out: TokenType = keyword("OUT");

/** Each begins a declaration. */
export const OPENERS: readonly TokenType[] = [
  UseTypes,
  Define,
  Enum,
  Bitmask,
  Reference,
  Struct,
  Func,
  Handler,
  Event,
];
export const DIRECTIONS: readonly TokenType[] = [In, Out];

// Names and numbers take in more than is valid, so that `scan` can say what is wrong with the whole word.
export const ScopedName: TokenType = token("ScopedName", "a name", /[A-Za-z]\w*\.[A-Za-z]\w*/);
export const Name: TokenType = token("Name", "a name", /[A-Za-z_\u00c0-\u1679][\w\u00c0-\u1679]*/);
export const Integer: TokenType = token("Integer", "a number", /\d\w*(?:\.\d\w*)?/);
/** Text may run over several lines only if a `;` follows it; otherwise a quote is missing. */
export const Text: TokenType = token(
  "Text",
  "quoted text",
  /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|(?:"(?:[^"\\]|\\[\s\S]){0,1024}"|'(?:[^'\\]|\\[\s\S]){0,1024}')(?=\s*;)/,
);

export const Semicolon: TokenType = symbol("Semicolon", ";");
export const Comma: TokenType = symbol("Comma", ",");
export const Equals: TokenType = symbol("Equals", "=");
export const LeftParen: TokenType = symbol("LeftParen", "(");
export const RightParen: TokenType = symbol("RightParen", ")");
export const LeftBrace: TokenType = symbol("LeftBrace", "{");
export const RightBrace: TokenType = symbol("RightBrace", "}");
export const LeftBracket: TokenType = symbol("LeftBracket", "[");
export const RightBracket: TokenType = symbol("RightBracket", "]");
export const Range: TokenType = symbol("Range", "..");
export const Sign: TokenType = token("Sign", "'+' or '-'", /[+-]/);
export const Factor: TokenType = token("Factor", "'*' or '/'", /[*/]/);

/** Likeliest to be forgotten first. */
export const PUNCTUATION: readonly TokenType[] = [
  Semicolon,
  Comma,
  RightParen,
  RightBracket,
  RightBrace,
  Equals,
  LeftParen,
  LeftBrace,
];

// The parser never sees these.
export const Comment: TokenType = token("Comment", "a comment", /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/);
export const UnclosedText: TokenType = token("UnclosedText", "quoted text", /["'][^;\n]*/);
export const CurlyText: TokenType = token(
  "CurlyText",
  "quoted text",
  /[\u2018-\u201f][^\u2018-\u201f"';\n]*[\u2018-\u201f"']?/,
);
export const Directive: TokenType = token("Directive", "a directive", /#.*/);
export const Stray: TokenType = token(
  "Stray",
  "a character",
  /[\u0080-\uffff]+|[!$%&:<>?@\\^`|~]+|[\0-\x7f]/,
);
const Space = createToken({ name: "Space", pattern: /[\s\u200b]+/, group: Lexer.SKIPPED });

/** In the order that the lexer tries them. */
export const TOKENS: readonly TokenType[] = [
  Space,
  Comment,
  ScopedName,
  Name,
  Integer,
  ...PUNCTUATION,
  LeftBracket,
  Range,
  Sign,
  Factor,
  Text,
  UnclosedText,
  CurlyText,
  Directive,
  Stray,
  ...OPENERS,
  ...DIRECTIONS,
];

import type { TokenType } from "chevrotain";
import type { Cursor } from "./cursor.ts";
import type { ListShape } from "./sections/spec.ts";
import * as t from "./tokens.ts";
import type { Word } from "./tree.ts";

/** Wider than a C name, so that `my-app` can be bound, and a bad name gets a message of its own. */
export const NAME: RegExp = /\w(?:\w|-(?!>))*/y;

const BRACKETED = /\[[^[\]\r\n{}]{0,64}\]/y;
const USER = /<[\w-]*>/y;
const ARROW = /->/y;

const punctuation: Readonly<Record<string, TokenType>> = {
  "(": t.OpenParen,
  ")": t.CloseParen,
  "=": t.Equals,
  ":": t.Colon,
  ".": t.Dot,
  "*": t.Star,
};

export interface Place {
  readonly shape: ListShape;
  readonly previous: TokenType | undefined;
  readonly isInParentheses: boolean;
}

/** `a.b=c` is one path or five tokens: only its place in an entry can tell. */
function expectsPath({ shape, previous, isInParentheses }: Place, next: string | undefined): boolean {
  switch (shape) {
    case "paths":
    case "mappings":
    case "apps":
      return true;
    case "apis":
      return next !== "=";
    case "assignments":
      return previous === t.Equals || previous === t.DefaultsTo;
    case "pairs":
    case "commands":
      return previous === t.Colon;
    case "calls":
      return isInParentheses;
    case "trees":
    case "bindings":
    case "externs":
      return false;
  }
}

/** Always moves on, by one character at least. */
export function takeEntryToken(cursor: Cursor, place: Place): [TokenType, Word] {
  const path = expectsPath(place, cursor.next) ? cursor.takePath() : cursor.takeQuoted();
  if (path) return [t.Path, path];
  for (const [type, pattern] of patterns) {
    const word = cursor.take(pattern);
    if (word) return [type, word];
  }
  const character = cursor.takeCharacter();
  return [punctuation[character.text] ?? t.Stray, character];
}

const patterns: readonly [TokenType, RegExp][] = [
  [t.Name, NAME],
  [t.Arrow, ARROW],
  [t.Bracketed, BRACKETED],
  [t.User, USER],
];

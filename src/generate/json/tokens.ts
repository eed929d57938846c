import type { Variables } from "../../host/variables.ts";
import { sectionTables } from "../../syntax/definition/kinds.ts";
import { tokenize } from "../../syntax/definition/lexer.ts";
import { Problems } from "../../syntax/definition/problems.ts";
import { Scope } from "../../syntax/definition/scope.ts";
import type { Definition } from "../../syntax/definition/tree.ts";
import type { Files } from "../../text/files.ts";
import { Source } from "../../text/source.ts";
import { backslashEscapes, type Release } from "../../toolchain/release.ts";
import { type Piece, typedPieces } from "./token-types.ts";

export interface JsonToken {
  readonly type: string;
  readonly line: number;
  /** From 0. */
  readonly column: number;
  readonly text: string;
}

export interface Reading {
  readonly files: Files;
  readonly release: Release;
  /** Those that the definition's directives saw. */
  readonly variables: Variables;
}

/** What may stand between two tokens, by its type. The operands of directives, and skipped text, have none. */
const BETWEEN =
  /(?<whitespace>\s+)|(?<comment>\/\/.*|\/\*[\s\S]*?\*\/)|(?<directive>#(?:include|if|elif|else|endif)\b)|[^\s#/]+|./g;

/** The tokens of a definition's sections, for its own file and for each that it includes. */
export function tokensByFile(
  definition: Definition,
  { files, release, variables }: Reading,
): [string, JsonToken[]][] {
  const source = files.read(definition.path);
  if (!(source instanceof Source)) return [];
  const scope = new Scope(variables, backslashEscapes(release));
  const { tokens } = tokenize(source, sectionTables[definition.kind], { files, scope }, new Problems());
  const byFile = new Map<string, Piece[]>();
  for (const piece of typedPieces(tokens, definition.kind)) {
    const pieces = byFile.get(piece.span.file) ?? [];
    byFile.set(piece.span.file, pieces);
    pieces.push(piece);
  }
  return Array.from(byFile, ([path, pieces]) => {
    const file = files.read(path);
    return [path, file instanceof Source ? withAllBetween(pieces, file) : []];
  });
}

function withAllBetween(pieces: readonly Piece[], source: Source): JsonToken[] {
  const token = (type: string, start: number, text: string): JsonToken => {
    const { line, column } = source.position(start);
    return { type, line, column: column - 1, text };
  };
  const between = (previous: Piece, end: number): JsonToken[] => {
    const start = previous.span.end;
    return Array.from(source.text.slice(start, end).matchAll(BETWEEN)).flatMap((match) => {
      const [type, at] = [groupOf(match), start + match.index];
      if (type) return token(type, at, match[0]);
      return previous.isHeader && match[0] === ":" ? token(":", at, ":") : [];
    });
  };
  return pieces.flatMap(({ type, span, startsSection }, index) => {
    const previous = pieces[index - 1];
    const own = token(type, span.start, source.text.slice(span.start, span.end));
    return previous && !startsSection ? [...between(previous, span.start), own] : own;
  });
}

function groupOf(match: RegExpMatchArray): string | undefined {
  return Object.entries(match.groups ?? {}).find(([, text]) => text !== undefined)?.[0];
}

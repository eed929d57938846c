import type { DefinitionKind } from "../../syntax/definition/kinds.ts";
import * as t from "../../syntax/definition/tokens.ts";
import type { Span } from "../../text/diagnostic.ts";

/** A token under the name that Legato's tools have for its type. */
export interface Piece {
  readonly type: string;
  readonly span: Span;
  /** The name of a section, which a colon follows. */
  readonly isHeader: boolean;
  /** The same, at the top level. */
  readonly startsSection: boolean;
}

interface Place {
  readonly kind: DefinitionKind;
  /** The innermost section, and the one around that. */
  readonly section?: t.Token;
  readonly outer?: t.Token;
  readonly previous?: t.Token;
  /** The next three. */
  readonly following: readonly t.Token[];
}

/** Sections whose words are not plain paths. */
const WORD_TYPES: Readonly<Record<string, string>> = {
  groups: "group name",
  javaPackage: "dotted name",
  params: "string",
  pools: "integer",
  systemVersions: "string",
  tags: "string",
  version: "file name",
};

export function typedPieces(tokens: readonly t.Token[], kind: DefinitionKind): Piece[] {
  const open: (t.Token | undefined)[] = [];
  const pieces = tokens.map((token, index): Piece => {
    const [previous, following] = [tokens[index - 1], tokens.slice(index + 1, index + 4)];
    const isHeader = token.spec !== undefined;
    const startsSection = isHeader && open.length === 0;
    if (token.tokenType === t.Open) open.push(previous);
    if (token.tokenType === t.Close) open.pop();
    const section = previous?.spec?.shape === "value" ? previous : open.at(-1);
    const type = isHeader
      ? "name"
      : typeOf(token, { kind, section, outer: open.at(-2), previous, following });
    return { type, span: token.span, isHeader, startsSection };
  });
  // The lexer makes up the braces that old files leave out.
  return pieces.filter(({ span }) => span.end > span.start);
}

function typeOf(token: t.Token, place: Place): string {
  switch (token.tokenType) {
    case t.Path:
      return wordType(token, place);
    case t.Name:
      return isAgent(place) ? "IPC agent" : "name";
    case t.User:
      return "IPC agent";
    case t.Bracketed:
      return optionType(place);
    default:
      return token.text;
  }
}

function wordType({ text }: t.Token, { kind, section, following }: Place): string {
  const { spec, text: name = "" } = section ?? {};
  if (Object.hasOwn(WORD_TYPES, name)) return WORD_TYPES[name] as string;
  if (name.endsWith("flags") && kind !== "sdef") return "argument";
  if (spec?.shape === "apis" && following[0]?.tokenType === t.Equals) return "name";
  if (spec?.shape !== "value" || name === "install" || name === "remove") return "file path";
  if (/^[0-9a-f]{32}$/.test(text)) return "MD5 hash";
  if (/^\d/.test(text)) return "integer";
  return kind === "sdef" && spec.value.type === "boolean" ? "Boolean value" : "name";
}

/** The first part of a binding's side, unless it is an app's own executable. */
function isAgent({ kind, section, previous, following: [first, , third] }: Place): boolean {
  const isFirstPart = previous?.tokenType !== t.Dot && first?.tokenType === t.Dot;
  return section?.text === "bindings" && isFirstPart && (kind === "sdef" || third?.tokenType !== t.Dot);
}

function optionType({ section, outer }: Place): string {
  const shape = section?.spec?.shape;
  if (shape === "mappings" || shape === "trees") return "file permissions";
  if (shape !== "apis") return section?.text === "component" ? "provide-header" : "optional";
  const isServer = [section, outer].some((header) => header?.text === "provides");
  return isServer ? "server-side IPC option" : "client-side IPC option";
}

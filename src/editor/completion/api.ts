import { basename, dirname } from "node:path";
import type { IToken, TokenType } from "chevrotain";
import { CompletionItemKind } from "vscode-languageserver";
import { BASIC_TYPES } from "../../model/api/scope.ts";
import type { Api, Declaration } from "../../model/api/types.ts";
import { scan } from "../../syntax/api/scan.ts";
import * as t from "../../syntax/api/tokens.ts";
import { Source } from "../../text/source.ts";
import { API_WORDS } from "../api-words.ts";
import { topLevelOf } from "../declarations.ts";
import { describeSymbol } from "../describe.ts";
import { apiAt, type Site } from "../site.ts";
import type { Suggestion } from "./suggestion.ts";

const BEFORE_CONSTANT = [t.LeftBracket, t.Range, t.Equals, t.Sign, t.Factor];

/** For a word that starts at `start`. The tokens before it decide, since its declaration may not parse yet. */
export function suggestInApi(site: Site, start: number): Suggestion[] {
  const { tokens } = scan(new Source(site.source.path, site.source.text.slice(0, start)), () => {});
  const first = tokens.findLastIndex(({ tokenType }) => t.OPENERS.includes(tokenType));
  const statement = tokens.slice(Math.max(first, 0));
  const keyword = statement[0]?.tokenType;
  const previous = statement.at(-1)?.tokenType;
  const isInStruct = keyword === t.Struct && has(statement, t.LeftBrace) && !has(statement, t.RightBrace);
  const isInParameters = has(statement, t.LeftParen) && !has(statement, t.RightParen);

  if (!previous || (previous === t.Semicolon && !isInStruct)) return keywords(t.OPENERS);
  if (previous === t.UseTypes) return importable(site);
  if (keyword === t.Enum || keyword === t.Bitmask) return [];
  if (BEFORE_CONSTANT.includes(previous) || (keyword === t.Define && previous === t.LeftParen)) {
    return visible(site, start, ({ kind }) => kind === "define");
  }
  if ([t.Func, t.LeftParen, t.Comma, t.LeftBrace, t.Semicolon].includes(previous)) return types(site, start);
  const isAfterName =
    previous === t.Name && [t.Name, t.ScopedName].includes(statement.at(-2)?.tokenType ?? t.Stray);
  return isInParameters && (isAfterName || previous === t.RightBracket) ? keywords(t.DIRECTIONS) : [];
}

function has(tokens: readonly IToken[], type: TokenType): boolean {
  return tokens.some(({ tokenType }) => tokenType === type);
}

function keywords(types: readonly TokenType[]): Suggestion[] {
  return types.map(({ name }) => ({
    text: name,
    kind: CompletionItemKind.Keyword,
    doc: API_WORDS.get(name),
  }));
}

function types(site: Site, start: number): Suggestion[] {
  const basic = Array.from(BASIC_TYPES.keys(), (text) => {
    return { text, kind: CompletionItemKind.TypeParameter, doc: API_WORDS.get(text) };
  });
  return [...visible(site, start, ({ kind }) => !["define", "function", "event"].includes(kind)), ...basic];
}

/** Those declared above `start`, and those of the files imported. */
function visible(site: Site, start: number, isWanted: (declaration: Declaration) => boolean): Suggestion[] {
  const own = apiAt(site);
  if (!own) return [];
  const suggest = (api: Api): Suggestion[] => {
    return topLevelOf(api)
      .filter((declaration) => isWanted(declaration) && (api !== own || declaration.span.end < start))
      .map((declaration) => ({
        text: api === own ? declaration.name : `${api.name}.${declaration.name}`,
        kind: declaration.kind === "define" ? CompletionItemKind.Constant : CompletionItemKind.Struct,
        doc: describeSymbol(declaration, api),
      }));
  };
  return [own, ...own.imports.map(({ api }) => api)].flatMap(suggest);
}

function importable({ source, model, files }: Site): Suggestion[] {
  return [dirname(source.path), ...model.interfaceDirs]
    .flatMap((folder) => files.list(folder))
    .filter((name) => name.endsWith(".api") && name !== basename(source.path))
    .map((name) => ({ text: basename(name, ".api"), kind: CompletionItemKind.File }));
}

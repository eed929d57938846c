import { dirname, join } from "node:path";
import { allImports } from "../../model/api/imports.ts";
import { SERVICE_FUNCTIONS } from "../../model/api/reserved.ts";
import type { Api } from "../../model/api/types.ts";
import type { ApiUse, Component } from "../../model/types.ts";
import type { Files } from "../../text/files.ts";
import { Source } from "../../text/source.ts";
import { type ApiSymbol, partsOf, topLevelOf } from "../declarations.ts";
import type { Edit } from "../locations.ts";
import { isSameFile } from "../site.ts";

// An interface's name is the prefix of its C names, so a rename that left the C alone would break the build.

/** Names in strings and `#include` lines are not code. */
const C_WORD = /\/\/.*|\/\*[\s\S]*?\*\/|#[ \t]*include.*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)'|\w+/g;
const HEADER = /\.(?:h|hh|hpp|hxx)$/;

type Renaming = readonly [from: string, to: string];

export function renamePrefixInC(
  component: Component,
  { api, name }: ApiUse,
  to: string,
  files: Files,
): Edit[] {
  const namesUnder = (prefix: string): string[] => [
    ...topLevelOf(api)
      .flatMap((symbol) => [symbol, ...partsOf(symbol)])
      .flatMap((symbol) => cNamesOf(symbol.kind, symbol.name, prefix)),
    ...Array.from(
      [...SERVICE_FUNCTIONS, "ServerCmdRef_t", "DisconnectHandler_t"],
      (each) => `${prefix}_${each}`,
    ),
  ];
  return replaceIn(component, paired(namesUnder(name), namesUnder(to)), files);
}

export function renameSymbolInC(
  component: Component,
  api: Api,
  symbol: ApiSymbol,
  to: string,
  files: Files,
): Edit[] {
  const isMeant = ({ path }: Api): boolean => isSameFile(path, api.path, files);
  const prefixes = component.interfaces.flatMap((use) => {
    if (isMeant(use.api)) return [use.name, api.name];
    return allImports(use.api).some(isMeant) ? [api.name] : [];
  });
  const namesFor = (name: string): string[] =>
    prefixes.flatMap((prefix) => cNamesOf(symbol.kind, name, prefix));
  return replaceIn(component, paired(namesFor(symbol.name), namesFor(to)), files);
}

function cNamesOf(kind: ApiSymbol["kind"], name: string, prefix: string): string[] {
  const prefixed = (...names: string[]): string[] => names.map((each) => `${prefix}_${each}`);
  switch (kind) {
    case "define":
    case "item":
      return [`${prefix.toUpperCase()}_${name}`];
    case "enum":
    case "bitmask":
    case "struct":
      return prefixed(`${name}_t`);
    case "reference":
      return prefixed(`${name}Ref_t`);
    case "handler":
      return prefixed(`${name}Func_t`);
    case "function":
      return prefixed(name, `${name}Respond`);
    case "event":
      return prefixed(`Add${name}Handler`, `Remove${name}Handler`, `${name}HandlerRef_t`);
    case "field":
      return [];
  }
}

function paired(before: readonly string[], after: readonly string[]): Renaming[] {
  return before.map((name, index) => [name, after[index] ?? name]);
}

/** In the component's sources, and in the headers beside them. */
function replaceIn({ sources, dir }: Component, renamings: readonly Renaming[], files: Files): Edit[] {
  if (renamings.length === 0) return [];
  const replacements = new Map(renamings);
  const paths = sources.map(({ path }) => path);
  const folders = new Set([dir, ...paths.map((path) => dirname(path))]);
  const headers = [...folders].flatMap((folder) => {
    return files.list(folder).flatMap((name) => (HEADER.test(name) ? [join(folder, name)] : []));
  });
  return [...paths, ...headers].flatMap((file) => {
    const source = files.read(file);
    const words = source instanceof Source ? Array.from(source.text.matchAll(C_WORD)) : [];
    return words.flatMap(({ 0: word, index: start }) => {
      const replacement = replacements.get(word);
      return replacement ? [{ span: { file, start, end: start + word.length }, replacement }] : [];
    });
  });
}

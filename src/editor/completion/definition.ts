import { CompletionItemKind } from "vscode-languageserver";
import type { BlockSpec, SectionTable, ValueSpec } from "../../syntax/definition/sections/spec.ts";
import * as t from "../../syntax/definition/tokens.ts";
import { describeSection } from "../describe.ts";
import type { Place } from "../place.ts";
import type { Site } from "../site.ts";
import { suggestApps, suggestBindingEnds, suggestExterns, suggestListed, suggestPrograms } from "./names.ts";
import { suggestPaths } from "./paths.ts";
import type { Suggestion } from "./suggestion.ts";

const VALUE_SUFFIX = { plain: ": ", snippet: ": " };
const BLOCK_SUFFIX = { plain: ":", snippet: ":\n{\n\t$0\n}" };

const PERMISSIONS = { r: "Read.", rw: "Read and write.", rx: "Read and execute." };
const TREE_PERMISSIONS = { r: "Read.", w: "Read and write." };

export function suggestInDefinition(site: Site, place: Place, typed: string): Suggestion[] {
  const { block, sections = {}, before, trail } = place;
  const previous = before.at(-1);
  if (typed.startsWith("[")) return block ? suggestOptions(block) : [];
  if (previous?.spec?.shape === "value") {
    return trail.at(-1) === "scripts" ? suggestPaths(site, place, typed) : suggestValues(previous.spec);
  }
  const [outermost, list] = trail;
  if (trail.length === 2 && (outermost === "drop" || outermost === "override"))
    return suggestListed(site, list);
  switch (block?.shape) {
    case undefined:
    case "sections":
      return suggestSections(sections);
    case "bindings":
      return suggestBindingEnds(site, place);
    case "externs":
      return [
        ...suggestExterns(site, place),
        ...(previous?.tokenType === t.Equals ? [] : suggestSections(sections)),
      ];
    case "commands":
      return previous?.tokenType === t.Equals ? suggestApps(site) : [];
    case "calls":
      if (!isInParentheses(before)) return [];
      if (trail.at(-1) !== "run") return suggestPaths(site, place, typed);
      return previous?.tokenType === t.OpenParen ? suggestPrograms(site, place) : [];
    case "trees":
      return suggestApps(site);
    default:
      return suggestPaths(site, place, typed);
  }
}

export function suggestVariables({ model }: Site): Suggestion[] {
  const names = ["CURDIR", "BUILDDIR", ...model.variablesRead, ...Object.keys(model.variables).sort()];
  return names
    .filter((name, index) => index < 2 || model.variables[name] !== undefined)
    .map((text) => ({ text, kind: CompletionItemKind.Variable }));
}

export function suggestDirectives(): Suggestion[] {
  return ["#include", "#if", "#elif", "#else", "#endif"].map((text) => ({
    text,
    kind: CompletionItemKind.Keyword,
  }));
}

function suggestSections(table: SectionTable): Suggestion[] {
  return Object.entries(table)
    .filter(([, spec]) => spec.shape !== "retired")
    .map(([text, spec]) => ({
      text,
      kind: CompletionItemKind.Property,
      doc: describeSection(text, spec),
      suffix: spec.shape === "value" ? VALUE_SUFFIX : BLOCK_SUFFIX,
    }));
}

function suggestValues(spec: ValueSpec): Suggestion[] {
  const fallback = spec.default?.toString();
  return wordsFor(spec).map((text) => {
    return {
      text,
      kind: CompletionItemKind.EnumMember,
      detail: text === fallback ? "the default" : undefined,
    };
  });
}

function wordsFor({ value, default: fallback }: ValueSpec): readonly string[] {
  if (value.type === "boolean") return ["true", "false"];
  if (value.type !== "integer") return value.values ?? [];
  return [...(fallback === undefined ? [] : [String(fallback)]), ...(value.allowsNever ? ["never"] : [])];
}

function suggestOptions({ shape, options = {} }: BlockSpec): Suggestion[] {
  const meanings = shape === "mappings" ? PERMISSIONS : shape === "trees" ? TREE_PERMISSIONS : options;
  return Object.entries(meanings).map(([name, doc]) => ({
    text: `[${name}]`,
    kind: CompletionItemKind.Keyword,
    doc,
  }));
}

function isInParentheses(before: readonly t.Token[]): boolean {
  const last = before.findLast(({ tokenType }) => tokenType === t.OpenParen || tokenType === t.CloseParen);
  return last?.tokenType === t.OpenParen;
}

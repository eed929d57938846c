import { dirname } from "node:path";
import { type Hover, MarkupKind } from "vscode-languageserver";
import { specOf } from "../syntax/definition/sections/spec.ts";
import type { Located } from "../text/diagnostic.ts";
import { API_WORDS } from "./api-words.ts";
import { describeDeclared, describeSection, describeVariable } from "./describe.ts";
import { rangeIn } from "./locations.ts";
import { mentionAt, variableAt } from "./navigation.ts";
import { isInComment, placeAt } from "./place.ts";
import { matchAt, type Site } from "./site.ts";

export function hover(site: Site): Hover | undefined {
  const found = isInComment(site)
    ? undefined
    : (ofVariable(site) ?? ofName(site) ?? ofKeyword(site) ?? ofDefault(site));
  return (
    found && {
      contents: { kind: MarkupKind.Markdown, value: found.value },
      range: rangeIn(site.source, found.span),
    }
  );
}

function ofVariable(site: Site): Located<string> | undefined {
  const variable = variableAt(site);
  if (!variable) return undefined;
  const { value: name, span } = variable;
  if (name === "BUILDDIR") return { span, value: "The folder in which this file's products are built." };
  return {
    span,
    value: describeVariable(name, name === "CURDIR" ? dirname(span.file) : site.model.variables[name]),
  };
}

function ofName(site: Site): Located<string> | undefined {
  const mention = mentionAt(site);
  return mention && { span: mention.span, value: describeDeclared(mention.declared, site.model) };
}

/** A section's name or value, an option, or a word of the .api language. */
function ofKeyword(site: Site): Located<string> | undefined {
  const word = matchAt(/[\w-]+/g, site);
  const value = word && meaningOf(word, site);
  return word && value ? { span: word.span, value } : undefined;
}

function ofDefault(site: Site): Located<string> | undefined {
  const span = matchAt(/\?=/g, site)?.span;
  if (!span || !placeAt(site, span.start)?.block?.setsVariables) return undefined;
  return {
    span,
    value: "A default: it counts only if neither the environment nor an earlier entry sets the variable.",
  };
}

function meaningOf({ value: word, span }: Located<string>, site: Site): string | undefined {
  const place = placeAt(site, span.start);
  if (!place) return API_WORDS.get(word);
  const previous = place.before.at(-1);
  if (previous?.spec?.shape === "value") return describeSection(previous.text, previous.spec);
  if (site.source.text[span.start - 1] === "[") {
    return Object.entries(place.block?.options ?? {}).find(([option]) => option === word)?.[1];
  }
  const spec = place.block?.shape === "apps" ? undefined : specOf(place.sections, word);
  return spec && describeSection(word, spec);
}

import { type CompletionItem, InsertTextFormat, MarkupKind } from "vscode-languageserver";
import { rangeIn } from "../locations.ts";
import { isInComment, placeAt } from "../place.ts";
import type { Site } from "../site.ts";
import { suggestInApi } from "./api.ts";
import { suggestDirectives, suggestInDefinition, suggestVariables } from "./definition.ts";
import { suggestIncludes } from "./paths.ts";
import type { Suggestion } from "./suggestion.ts";

const LONGEST_WORD = 512;
/** Patterns end at the cursor. A path may hold variables, and a dotted name `*` and `<user>`. */
const WORD = /(?:\$\{\w*\}|<[\w-]*>|[\p{L}\w$./*+<]|-(?!>))*$/u;
const VARIABLE = /(?<=\$\{?)\w*$/;
const OPTION = /\[[\w-]*$/;
const DIRECTIVE = /#\w*$/;
const API_WORD = /[\w.]*$/;

interface Offer {
  readonly typed: string;
  readonly suggestions: readonly Suggestion[];
  /** Ends a part of the word. Finished parts narrow the offer, and are not offered again. */
  readonly separator?: string;
}

export function complete(site: Site, takesSnippets: boolean): CompletionItem[] {
  if (isInComment(site)) return [];
  const { source, offset } = site;
  const { typed, suggestions, separator } = offerAt(site);
  const finished = separator ? typed.slice(0, typed.lastIndexOf(separator) + 1) : "";
  const start = offset - typed.length + finished.length;
  // Editors close a bracket as it is opened.
  const end = offset + Number(typed.startsWith("[") && source.text[offset] === "]");
  const range = rangeIn(source, { start, end });
  const isRetyped = /^[\w-]*[ \t]*:/.test(source.text.slice(offset, offset + LONGEST_WORD));
  const fitting = new Map(
    suggestions.filter(({ text }) => text.startsWith(finished)).map((each) => [each.text, each]),
  );
  return Array.from(fitting.values(), ({ text, kind, detail, doc, suffix }, index) => {
    const label = text.slice(finished.length);
    const ending = isRetyped ? undefined : suffix;
    return {
      label,
      kind,
      detail,
      documentation: doc ? { kind: MarkupKind.Markdown, value: doc } : undefined,
      sortText: String(index).padStart(5, "0"),
      insertTextFormat: ending && takesSnippets ? InsertTextFormat.Snippet : InsertTextFormat.PlainText,
      textEdit: { range, newText: label + (ending?.[takesSnippets ? "snippet" : "plain"] ?? "") },
    };
  });
}

function offerAt(site: Site): Offer {
  const { source, offset } = site;
  const line = source.text.slice(Math.max(0, offset - LONGEST_WORD), offset).replace(/^.*\n/s, "");
  const typedAs = (pattern: RegExp): string | undefined => pattern.exec(line)?.[0];
  if (source.path.endsWith(".api")) {
    const typed = typedAs(API_WORD) ?? "";
    return { typed, separator: ".", suggestions: suggestInApi(site, offset - typed.length) };
  }
  const variable = typedAs(VARIABLE);
  if (variable !== undefined) return { typed: variable, suggestions: suggestVariables(site) };
  const directive = typedAs(DIRECTIVE);
  if (directive) return { typed: directive, suggestions: suggestDirectives() };

  const typed = typedAs(OPTION) ?? typedAs(WORD) ?? "";
  const lead = line.slice(0, line.length - typed.length);
  if (/#include\s+["']?$/.test(lead))
    return { typed, separator: "/", suggestions: suggestIncludes(site, typed) };
  const place = placeAt(site, offset - typed.length - Number(/(?:^|[\s({=])["']$/.test(lead)));
  const isDotted = place?.block?.shape === "bindings" || place?.block?.shape === "externs";
  const suggestions = place ? suggestInDefinition(site, place, typed) : [];
  return { typed, separator: isDotted ? "." : "/", suggestions };
}

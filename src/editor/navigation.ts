import type { Location } from "vscode-languageserver";
import type { Reference } from "../model/types.ts";
import { VARIABLE, variablesIn } from "../syntax/definition/scope.ts";
import type { Located, Span } from "../text/diagnostic.ts";
import { type Declared, declarationsOf } from "./declarations.ts";
import { aliasLinks, linksOf } from "./links.ts";
import { isAt, isSameSpan, matchAt, onePerSpan, type Site } from "./site.ts";

/** A name under the cursor, and what it stands for. */
export interface Mention {
  readonly span: Span;
  readonly declared: Declared;
}

export function mentionAt(site: Site): Mention | undefined {
  const own = declarationsOf(site.model).find(({ span }) => isAt(span, site));
  if (own) return { span: own.span, declared: own };
  const link = linkAt(site);
  const declared = link && declaredAt(link.to, site);
  return link && declared && { span: link.from, declared };
}

function declaredAt(span: Span, { model, files }: Site): Declared | undefined {
  return declarationsOf(model).find((declared) => isSameSpan(declared.span, span, files));
}

/** `$NAME` or `${NAME}`. */
export function variableAt(site: Site): Located<string> | undefined {
  const match = matchAt(new RegExp(VARIABLE), site);
  const [name] = variablesIn(match?.value ?? "");
  return match && name ? { value: name, span: match.span } : undefined;
}

export function definitionsAt(site: Site): Location[] {
  const variable = variableAt(site)?.value;
  const assignments = declarationsOf(site.model).filter(
    ({ kind, name }) => kind === "variable" && name === variable,
  );
  if (assignments.length > 0) return assignments.map(({ span }) => site.locations.location(span));
  const target = linkAt(site)?.to ?? mentionAt(site)?.declared.span;
  return target ? [site.locations.location(target)] : [];
}

/** Through `extern:` as well, so that a component's interface leads to the system's bindings of it. */
export function referencesAt(site: Site, includesDeclaration = true): Location[] {
  const mention = mentionAt(site);
  const target = mention ? originOf(mention.declared, site).span : linkAt(site)?.to;
  if (!target) return [];
  const links = [...allLinks(site), ...site.analyses.flatMap(({ project }) => aliasLinks(project.model))];
  const spans = [...(includesDeclaration ? [target] : []), ...usesOf(target, links, site)];
  return spans.map((span) => site.locations.location(span));
}

/** An extern without an alias only passes on the name of a component's interface. */
export function originOf(declared: Declared, site: Site): Declared {
  if (declared.kind !== "extern") return declared;
  const link = site.model.references.find(({ from }) => isSameSpan(from, declared.span, site.files));
  return (declared.endpoint.built && link && declaredAt(link.to, site)) || declared;
}

export function allLinks({ analyses }: Site): Reference[] {
  return analyses.flatMap(({ project }) => linksOf(project.model));
}

/** The text that names `target`, and the text that names that in turn. */
export function usesOf(target: Span, links: readonly Reference[], { files }: Site): Span[] {
  const found = new Set([target]);
  for (const span of found) {
    for (const { from, to } of links) if (isSameSpan(to, span, files)) found.add(from);
    // What names a file declares an interface of its own, whose users do not name the file.
    if (target.start === target.end) break;
  }
  return onePerSpan([...found].slice(1), (span) => span, files);
}

/** The innermost, where one name lies within another. */
function linkAt(site: Site): Reference | undefined {
  const length = ({ from }: Reference): number => from.end - from.start;
  const links = linksOf(site.model).filter(({ from }) => isAt(from, site));
  return links.sort((left, right) => length(left) - length(right))[0];
}

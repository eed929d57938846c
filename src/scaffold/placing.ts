// Where new text goes in a definition file, and how it takes on that file's habits. Nothing is ever removed.
import { conditionalDepthAt } from "../syntax/definition/preprocessor.ts";
import type { Definition, Section } from "../syntax/definition/tree.ts";
import type { Span } from "../text/diagnostic.ts";
import type { Insertion } from "./draft.ts";

/** That of the templates. */
const INDENT = "    ";

/** Adds `entry` to the section that `names` lead to. One that an `#if` or `#include` holds is left alone. */
export function placeEntry(
  text: string,
  definition: Definition,
  names: readonly string[],
  entry: string,
): Insertion {
  const isOwn = ({ file, start, end }: Span): boolean =>
    file === definition.path &&
    text[end - 1] === "}" &&
    [start, end].every((at) => conditionalDepthAt(text, at) === 0);
  const section = sectionsAt(definition.sections, names).findLast(({ span }) => isOwn(span));
  return section ? placeInside(text, section.span, entry) : placeAtEnd(text, sectionText(names, entry));
}

/** `block` has the templates' indentation and line ends. */
export function placeAtEnd(text: string, block: string): Insertion {
  const gap =
    text.trim() === "" || /(?:\r\n|\r(?!\n)|\n){2}$/.test(text) ? "" : /[\r\n]$/.test(text) ? "\n" : "\n\n";
  const indented = block.replace(/^(?: {4})+/gm, (indent) =>
    indentOf(text).repeat(indent.length / INDENT.length),
  );
  return { offset: text.length, text: `${gap}${indented}\n`.replaceAll("\n", lineEndOf(text)) };
}

export function sectionText(names: readonly string[], entry: string): string {
  return names.reduceRight((inner, name) => `${name}:\n{\n${inner.replace(/^/gm, INDENT)}\n}`, entry);
}

function sectionsAt(sections: readonly Section[], [name, ...inner]: readonly string[]): Section[] {
  return sections.flatMap((section) => {
    if (section.name !== name || section.shape === "value") return [];
    return inner.length === 0 ? section : sectionsAt(section.sections, inner);
  });
}

function placeInside(text: string, { start, end }: Span, entry: string): Insertion {
  const brace = end - 1;
  const lines = text.slice(start, brace).split(/\r\n?|\n/);
  const beforeBrace = lines.at(-1) ?? "";
  if (beforeBrace.trim() !== "")
    return { offset: brace, text: /\s$/.test(beforeBrace) ? `${entry} ` : ` ${entry}` };
  const firstEntry = lines.slice(1).find((line) => /^\s*[^\s#{/*]/.test(line));
  const indent = firstEntry === undefined ? beforeBrace + indentOf(text) : /^\s*/.exec(firstEntry)?.[0];
  return { offset: brace - beforeBrace.length, text: indent + entry + lineEndOf(text) };
}

function lineEndOf(text: string): string {
  return /\r\n?|\n/.exec(text)?.[0] ?? "\n";
}

/** That of the first line that is indented, other than in a comment. */
function indentOf(text: string): string {
  return /^[ \t]+(?=[^\s*/])/m.exec(text.replace(/\/\*.*?\*\//gs, ""))?.[0] ?? INDENT;
}

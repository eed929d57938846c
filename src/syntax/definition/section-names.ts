import { type Diagnostic, error } from "../../text/diagnostic.ts";
import { didYouMean, nearest } from "../../text/suggest.ts";
import { TELAF_SECTIONS, telafSyntax } from "../telaf.ts";
import { sectionTables } from "./kinds.ts";
import { type SectionSpec, type SectionTable, specOf } from "./sections/spec.ts";
import type { Word } from "./tree.ts";

export interface ResolvedSection {
  readonly key: string;
  readonly spec?: SectionSpec;
  readonly problem?: Diagnostic;
}

/** A misspelt section is reported and then read as the one meant, so that nothing in it seems to be missing. */
export function resolveSection(name: Word, table: SectionTable, parent: string | undefined): ResolvedSection {
  const spec = specOf(table, name.text);
  if (spec?.shape === "retired") {
    const message = `'${name.text}:' is not supported here; ${spec.doc}`;
    return { key: name.text, problem: error("retired-syntax", message, name.span) };
  }
  if (spec) return { key: name.text, spec };
  if (TELAF_SECTIONS.includes(name.text)) {
    return { key: name.text, problem: telafSyntax(`'${name.text}:'`, name.span) };
  }

  const message = `unknown section '${name.text}'${parent ? ` in '${parent}'` : ""}`;
  const known = Object.keys(table).filter((key) => table[key]?.shape !== "retired");
  const homes = Object.entries(sectionTables).flatMap(([kind, top]) =>
    homesOf(name.text, top, `.${kind} files`),
  );
  const key = homes.length > 0 ? undefined : nearest(name.text, known);
  const details =
    homes.length > 0
      ? { notes: [{ message: `it belongs in ${homes.slice(0, 3).join(", or in ")}` }] }
      : didYouMean(name.text, name.span, known);
  return {
    key: key ?? name.text,
    spec: specOf(table, key ?? ""),
    problem: error("unknown-section", message, name.span, details),
  };
}

function homesOf(name: string, table: SectionTable, place: string): string[] {
  return Object.entries(table).flatMap(([key, spec]) => {
    // It holds the same settings as `apps:` and an .mdef do.
    if (key === "override" && key !== name) return [];
    const inner =
      "sections" in spec && spec.sections ? homesOf(name, spec.sections, `'${key}:' of ${place}`) : [];
    return key === name && spec.shape !== "retired" ? [place, ...inner] : inner;
  });
}

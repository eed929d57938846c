import { extname } from "node:path";
import { adefSections } from "./sections/adef.ts";
import { cdefSections } from "./sections/cdef.ts";
import { mdefSections } from "./sections/mdef.ts";
import { sdefSections } from "./sections/sdef.ts";
import type { SectionTable } from "./sections/spec.ts";

export type DefinitionKind = "sdef" | "adef" | "cdef" | "mdef";

export const sectionTables: Readonly<Record<DefinitionKind, SectionTable>> = {
  sdef: sdefSections,
  adef: adefSections,
  cdef: cdefSections,
  mdef: mdefSections,
};

/** An .sinc has no grammar of its own; read alone, it is taken for part of an .sdef. */
export function kindOfFile(path: string): DefinitionKind | "api" | undefined {
  const suffix = extname(path).slice(1);
  if (suffix === "sinc") return "sdef";
  return suffix === "api" || Object.hasOwn(sectionTables, suffix)
    ? (suffix as DefinitionKind | "api")
    : undefined;
}

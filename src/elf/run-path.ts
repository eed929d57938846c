import { type ElfFile, inspectElf, SECTION_TYPES } from "./file.ts";

/** DT_RPATH and DT_RUNPATH. */
const TAGS = [15, 29];

/** The folders in which a program or library tells the loader to look, with `$ORIGIN` as written. */
export function runPathIn(path: string): string[] {
  return inspectElf(path, readRunPath) ?? [];
}

export function readRunPath(file: ElfFile): string[] {
  const lists = file.sectionsOf(SECTION_TYPES.dynamic).flatMap((section) => {
    return TAGS.flatMap((tag) => file.dynamicValues(tag)).map(file.stringsOf(section));
  });
  return lists.flatMap((list) => list.split(":")).filter(Boolean);
}

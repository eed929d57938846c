import { sectionTables } from "../../src/syntax/definition/kinds.ts";

function within(table) {
  return Object.entries(table ?? {}).flatMap(([name, spec]) => [{ name, ...spec }, ...within(spec.sections)]);
}

/** Of every kind of file, at any depth. */
export const allSections = Object.values(sectionTables)
  .flatMap(within)
  .filter(({ shape }) => shape !== "retired");

export function sortedSet(words) {
  return [...new Set(words)].sort();
}

import { readdirSync, type Stats, statSync } from "node:fs";

export const MISSING = "missing";

/** The kernel stamps files from a clock that advances in ticks of up to 10 ms. */
export const TICK_MS = 20;
/** Some file systems keep whole seconds, and FAT only even ones. */
const COARSE_TICK_MS = 2000 + TICK_MS;

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Changes whenever the file does, provided that the file had settled. No tool can set ctime back. */
export function stampOf(stats: Stats | undefined): string {
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : MISSING;
}

/** The time after which a further edit is certain to change the stamp. */
export function settlesAt(stats: Stats | undefined): number {
  if (!stats) return 0;
  return stats.ctimeMs + (stats.ctimeMs % 1000 === 0 ? COARSE_TICK_MS : TICK_MS);
}

/** Sorted; none if the folder cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

import { isAbsolute } from "node:path";
import type { Lookups } from "../../execute/disk.ts";
import { isWithin } from "../../text/paths.ts";

/** Where a compiler looks for headers, or a linker for libraries and scripts. */
export interface Search {
  /** Those on its command line, and that of the source. */
  readonly folders: readonly string[];
  readonly systemFolders: readonly string[];
  readonly cwd: string;
}

/** A way to cut a file's path in two. */
interface Spelling {
  readonly folder: string;
  readonly name: string;
}

const knownSpellings = new Map<string, Spelling[]>();

/**
 * A tool does not say how each file was spelled, or who asked for it. So every spelling that could have led
 * to it is sought in every folder where a search could have started.
 */
export function lookupsFor({ folders, systemFolders, cwd }: Search, found: readonly string[]): Lookups {
  const allFolders = new Set([...folders, ...systemFolders]);
  const systemSet = new Set(systemFolders);
  const names = new Set<string>();
  const askers = new Set([cwd]);
  for (const path of found) {
    const spellings = spellingsOf(path);
    let isOfSystem = false;
    for (const { folder, name } of spellings) {
      if (allFolders.has(folder)) names.add(name);
      isOfSystem ||= systemSet.has(folder);
    }
    if (!isOfSystem && spellings[0]) askers.add(spellings[0].folder);
  }
  return { folders: [...allFolders, ...askers], names };
}

/** Innermost folder first. Remembered, since every compile asks about the same few hundred headers. */
function spellingsOf(path: string): readonly Spelling[] {
  let spellings = knownSpellings.get(path);
  if (!spellings) {
    spellings = [];
    for (let end = path.lastIndexOf("/"); end > 0; end = path.lastIndexOf("/", end - 1)) {
      spellings.push({ folder: path.slice(0, end), name: path.slice(end + 1) });
    }
    knownSpellings.set(path, spellings);
  }
  return spellings;
}

export function isOfSystem({ systemFolders }: Search, path: string): boolean {
  return systemFolders.some((folder) => isWithin(folder, path));
}

/** What looks like an absolute path in a flag or a linker script. */
export function absolutePathsIn(text: string): string[] {
  return text.match(/(?<=^|^-\w|[\s"'<(=,:])\/[^\s"'>),:*]+/g) ?? [];
}

/**
 * Whether the same command would have to read these very files in another checkout too, or other ones than
 * its own copies of them: a file was found from the current folder, or by a path that is written out.
 */
export function isTied(listed: readonly string[], writtenOut: readonly string[]): boolean {
  return listed.some((path) => !isAbsolute(path) || writtenOut.some((start) => path.startsWith(start)));
}

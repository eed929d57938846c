import type { Stats } from "node:fs";
import { join } from "node:path";
import { digestOf, digestOfFile } from "../execute/digest.ts";
import { namesIn, settlesAt, stampOf, statOf } from "../host/stamp.ts";
import { isWithin } from "../text/paths.ts";

export type KnownContent = readonly [size: number, digest: string];

export interface Trees {
  readonly roots: readonly string[];
  /** What the build itself writes. */
  readonly excluded: readonly string[];
  /** These count only as roots, and not for lying below one. */
  readonly passedOver: readonly string[];
  /** What earlier builds wrote. A makefile may have given it any name. */
  readonly pastOutputs: readonly KnownContent[];
}

const MOST_FILES = 20_000;
const NO_SOURCE = /^(?:\.git|_build.*|.*\.update)$/;

/** Changes when any file in the trees does. Nothing if that cannot be promised, or would take too long. */
export function treeStamp(trees: Trees): string | undefined {
  const now = Date.now();
  const files = filesInTrees(trees)?.filter(([path, { size }]) => {
    return trees.roots.includes(path) || !hasContentOf(trees.pastOutputs, path, size);
  });
  if (!files || files.some(([, stats]) => settlesAt(stats) >= now)) return undefined;
  return digestOf(files.map(([path, stats]) => `${path} ${stampOf(stats)}`).join("\0"));
}

/** Nothing if there are too many. */
export function filesInTrees(trees: Omit<Trees, "pastOutputs">): [path: string, stats: Stats][] | undefined {
  const { roots, excluded, passedOver } = trees;
  const paths = new Set(roots.filter((root) => !excluded.some((folder) => isWithin(folder, root))));
  const skipped = new Set([...excluded, ...passedOver]);
  const foldersSeen = new Set<string>();
  const files: [string, Stats][] = [];
  for (const path of paths) {
    const stats = statOf(path);
    if (stats?.isFile()) files.push([path, stats]);
    const identity = `${stats?.dev} ${stats?.ino}`;
    if (!stats?.isDirectory() || foldersSeen.has(identity)) continue;
    foldersSeen.add(identity);
    for (const name of namesIn(path)) {
      const child = join(path, name);
      if (!NO_SOURCE.test(name) && !skipped.has(child)) paths.add(child);
    }
    if (paths.size > MOST_FILES) return undefined;
  }
  return files;
}

function hasContentOf(contents: readonly KnownContent[], path: string, size: number): boolean {
  const digests = contents.filter(([knownSize]) => knownSize === size).map(([, digest]) => digest);
  try {
    return digests.length > 0 && digests.includes(digestOfFile(path));
  } catch {
    return false;
  }
}

import { join } from "node:path";
import { digestOf } from "../execute/digest.ts";
import { namesIn, settlesAt, stampOf, statOf } from "../host/stamp.ts";
import { isWithin } from "../text/paths.ts";

export interface Trees {
  readonly roots: readonly string[];
  /** What the build itself writes. */
  readonly excluded: readonly string[];
}

const MOST_FILES = 20_000;
const NO_SOURCE = /^(?:\.git|_build.*|.*\.update)$/;

/** Changes when any file in the trees does. Nothing if that cannot be promised, or would take too long. */
export function treeStamp({ roots, excluded }: Trees): string | undefined {
  const now = Date.now();
  const paths = new Set(roots.filter((root) => !excluded.some((folder) => isWithin(folder, root))));
  const foldersSeen = new Set<string>();
  const stamps: string[] = [];
  for (const path of paths) {
    const stats = statOf(path);
    if (stats?.isFile()) {
      if (settlesAt(stats) >= now) return undefined;
      stamps.push(`${path} ${stampOf(stats)}`);
    }
    const identity = `${stats?.dev} ${stats?.ino}`;
    if (!stats?.isDirectory() || foldersSeen.has(identity)) continue;
    foldersSeen.add(identity);
    for (const name of namesIn(path)) {
      const child = join(path, name);
      if (!NO_SOURCE.test(name) && !excluded.includes(child)) paths.add(child);
    }
    if (paths.size > MOST_FILES) return undefined;
  }
  return digestOf(stamps.join("\0"));
}

import { basename } from "node:path";
import { setTimeout } from "node:timers/promises";
import { filesInTrees } from "../../build/tree-stamp.ts";
import type { BuildResult, Searched } from "../../build/types.ts";
import { namesIn, stampOf, statOf } from "../../host/stamp.ts";
import { isWithin } from "../../text/paths.ts";

const POLL_MILLISECONDS = 200;
/** In a large tree, looking takes at most one part in this many of a processor's time. */
const REST_PER_LOOK = 10;
/** A file's times come from a coarser clock than ours, which may lag by this much. */
const CLOCK_SLACK_MILLISECONDS = 20;
const EDITORS_OWN = /^[.#]|~$/;
const NOTHING: Searched = { folders: [], names: [], trees: [] };

/** What one build came from, and when it began to read that. */
export interface Watched extends Pick<BuildResult, "sources" | "searched"> {
  readonly startedAt: number;
}

/** Follows a series of builds. Polling, unlike notification, also sees a file that an editor or a container replaces. */
export class Watcher {
  /** The files of whole trees that were written during the build before. */
  private lastWritten: ReadonlySet<string> | undefined;

  /** `ownFolders` are those that builds and the device write in. */
  constructor(private readonly ownFolders: readonly string[]) {}

  /** Resolves once another build could end differently, which may be so already; false if aborted first. */
  async untilChanged({ sources, searched, startedAt }: Watched, signal: AbortSignal): Promise<boolean> {
    const isRecent = (time: number = 0): boolean => {
      return time > startedAt - CLOCK_SLACK_MILLISECONDS && time <= Date.now();
    };
    const hasChanged = (path: string): boolean => isRecent(statOf(path)?.ctimeMs);
    const written = this.inTrees(searched).filter(hasChanged);
    // What changes in each build is its own product, or a log of our output, and would set off builds for ever.
    const restless = new Set(written.filter((path) => this.lastWritten?.has(path) ?? true));
    this.lastWritten = new Set(written);

    const look = (): string => {
      const files = [...sources, ...this.inTrees(searched).filter((path) => !restless.has(path))];
      return [...files.map((path) => path + stampOf(statOf(path))), ...foundBy(searched)].join();
    };
    const before = look();
    const isStale =
      sources.some(hasChanged) ||
      written.length > restless.size ||
      foundBy(searched).some((path) => !this.isOwn(path) && isRecent(statOf(path)?.birthtimeMs));
    for (let rest = POLL_MILLISECONDS; ; ) {
      await setTimeout(rest, undefined, { signal }).catch(() => {});
      if (signal.aborted) return false;
      const lookedAt = performance.now();
      if (isStale || look() !== before) return true;
      rest = Math.max(POLL_MILLISECONDS, REST_PER_LOOK * (performance.now() - lookedAt));
    }
  }

  private isOwn(path: string): boolean {
    return this.ownFolders.some((own) => isWithin(own, path) || isWithin(path, own));
  }

  private inTrees({ trees }: Searched = NOTHING): string[] {
    const files = filesInTrees({ roots: trees, excluded: this.ownFolders, passedOver: [] }) ?? [];
    return files.flatMap(([path]) => (EDITORS_OWN.test(basename(path)) ? [] : path));
  }
}

/** Those of the names sought that are there now. */
function foundBy({ folders, names }: Searched = NOTHING): string[] {
  const sought = new Set(names);
  return folders.flatMap((folder) =>
    namesIn(folder).flatMap((name) => (sought.has(name) ? `${folder}/${name}` : [])),
  );
}

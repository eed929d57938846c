import { basename, dirname } from "node:path";
import { setTimeout } from "node:timers/promises";
import { type FileVersion, versionHolds } from "../execute/snapshot.ts";
import { Doorbell } from "../host/doorbell.ts";
import { namesIn, stampOf, statOf, TICK_MS } from "../host/stamp.ts";
import { isWithin } from "../text/paths.ts";
import { filesInTrees } from "./tree-stamp.ts";
import type { BuildResult, Searched } from "./types.ts";

const POLL_MS = 200;
/** In a large tree, looking takes at most one part in this many of a processor's time. */
const REST_PER_LOOK = 10;
/** An editor may empty a file, or move it away, well before it writes the new text. */
const HALF_SAVED_MS = 100;
const EDITORS_OWN = /^[.#]|~$/;
const NOTHING: Searched = { folders: [], names: [], trees: [] };

/** What one build came from, and when it began to read that. */
export interface Watched extends Pick<BuildResult, "sources" | "versions" | "searched"> {
  readonly startedAt: number;
}

/** A build that stops early has not looked at everything that matters. */
export function afterBuild<Build extends Watched & Pick<BuildResult, "outputs">>(
  before: Watched,
  build: Build,
): Build {
  if (build.outputs.length > 0) return build;
  return { ...build, sources: [...new Set([...before.sources, ...build.sources])] };
}

/**
 * Follows a series of builds. The kernel's notices only make it look sooner: none come from a network file system,
 * from the far end of a symlink, or from some containers' hosts.
 */
export class Watcher {
  /** Those that builds, and whatever runs their results, write in. */
  readonly #ownFolders: readonly string[];
  /** The files of whole trees that were written during the build before. */
  #lastWritten: ReadonlySet<string> | undefined;

  constructor(ownFolders: readonly string[]) {
    this.#ownFolders = ownFolders;
  }

  /** Resolves once another build could end differently, which may be so already; false if aborted first. */
  async untilChanged(watched: Watched, signal: AbortSignal): Promise<boolean> {
    const { sources, searched = NOTHING } = watched;
    const folders = [...sources.map(dirname), ...searched.folders.filter((it) => !this.#isInOwn(it))];
    const doorbell = new Doorbell(new Set(folders), signal);
    try {
      await this.#untilChanged(watched, doorbell, signal);
      return !signal.aborted;
    } finally {
      doorbell.close();
    }
  }

  async #untilChanged(watched: Watched, doorbell: Doorbell, signal: AbortSignal): Promise<void> {
    const { sources, versions = [], searched = NOTHING, startedAt } = watched;
    const seen = new Map(versions.map((version) => [version[0], version]));
    // Of a file that the build did not read, only its times can tell, and their clock lags behind ours.
    const isRecent = (path: string, time: "ctimeMs" | "birthtimeMs"): boolean => {
      const at = seen.has(path) ? 0 : (statOf(path)?.[time] ?? 0);
      return at > startedAt - TICK_MS && at <= Date.now();
    };
    const written = this.#inTrees(searched).filter((path) => isRecent(path, "ctimeMs"));
    // What changes in each build is its own product, or a log of our output, and would set off builds for ever.
    const restless = new Set(written.filter((path) => this.#lastWritten?.has(path) ?? true));
    this.#lastWritten = new Set(written);

    const lookAround = (): string => {
      const inTrees = this.#inTrees(searched).filter((path) => !restless.has(path));
      return [...inTrees.map((path) => path + stampOf(statOf(path))), ...foundBy(searched)].join();
    };
    const around = lookAround();
    const expected = new Map(sources.map((path) => [path, seen.get(path) ?? versionNow(path)]));
    const hasChanged = (path: string): boolean => {
      const version = expected.get(path);
      return version !== undefined && !versionHolds(version);
    };
    const isStale =
      sources.some((path) => isRecent(path, "ctimeMs")) ||
      written.length > restless.size ||
      foundBy(searched).some((path) => !this.#isOwn(path) && isRecent(path, "birthtimeMs"));

    for (let [rung, nextLook]: [string[], number] = [[], 0]; !signal.aborted; ) {
      const lookedAt = performance.now();
      const isDue = lookedAt >= nextLook;
      const changed = (isDue ? sources : rung).find(hasChanged);
      if (changed !== undefined && !statOf(changed)?.size) await doorbell.rung(HALF_SAVED_MS);
      if (changed !== undefined && seen.has(changed)) return;
      // Or the next build would take this change for one that was made while it ran.
      if (changed !== undefined || (isDue && lookAround() !== around)) return setTimeout(TICK_MS);
      if (isDue) nextLook = lookedAt + Math.max(POLL_MS, REST_PER_LOOK * (performance.now() - lookedAt));
      rung = await doorbell.rung(nextLook - performance.now() + 1);
      if (isStale) return;
    }
  }

  #isInOwn(path: string): boolean {
    return this.#ownFolders.some((own) => isWithin(own, path));
  }

  #isOwn(path: string): boolean {
    return this.#isInOwn(path) || this.#ownFolders.some((own) => isWithin(path, own));
  }

  #inTrees({ trees }: Searched): string[] {
    const files = filesInTrees({ roots: trees, excluded: this.#ownFolders, passedOver: [] }) ?? [];
    return files.flatMap(([path]) => (EDITORS_OWN.test(basename(path)) ? [] : path));
  }
}

function versionNow(path: string): FileVersion {
  return [path, stampOf(statOf(path))];
}

/** Those of the names sought that are there now. */
function foundBy({ folders, names }: Searched): string[] {
  const sought = new Set(names);
  return folders.flatMap((folder) =>
    namesIn(folder).flatMap((name) => (sought.has(name) ? `${folder}/${name}` : [])),
  );
}

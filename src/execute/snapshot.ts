import { namesIn, settlesAt, stampOf, statOf } from "../host/stamp.ts";
import type { Variables } from "../host/variables.ts";
import { digestOfFile } from "./digest.ts";
import { type Disk, namesThatMatter, type Observation } from "./disk.ts";
import { type Answer, ask } from "./question.ts";

// What a build saw of the disk and left on it. While that holds, another build would do nothing.

/** A digest is kept only if the file had been edited too recently for its stamp to be enough. */
export type FileVersion = readonly [path: string, stamp: string, digest?: string];

/** `names` are those that matter. The stamp is empty if it is too recent to be enough. */
type FolderVersion = readonly [
  path: string,
  stamp: string,
  names: string,
  isWhole: boolean,
  isFilled: boolean,
];

/** All that a build looked at, but for files. */
export interface Surroundings {
  readonly folders: readonly FolderVersion[];
  readonly sought: readonly string[];
  readonly answers: readonly Answer[];
}

/** Whether all is still as the build saw it, and the build saw all that mattered. */
export function isSteady(disk: Disk): boolean {
  if (disk.isUnsteady || disk.isInDoubt) return false;
  if (![...disk.observations.values()].every((observation) => disk.stillHolds(observation))) return false;
  return [...disk.listings].every(([path, listing]) => {
    const now = Date.now();
    const stats = statOf(path);
    if (stampOf(stats) === listing.stamp) return true;
    listing.stamp = settlesAt(stats) < now ? stampOf(stats) : "";
    const matter = (names: Iterable<string>): string => namesThatMatter(names, listing.isWhole, disk.sought);
    return matter(listing.names) === matter(namesIn(path));
  });
}

/** They can be trusted only after `isSteady`. */
export function surroundingsOf({ listings, sought, answers, products }: Disk): Surroundings {
  const folders = Array.from(listings, ([path, { stamp, names, isWhole }]): FolderVersion => {
    return [path, stamp, namesThatMatter(names, isWhole, sought), isWhole, products.has(path)];
  });
  return { folders, sought: [...sought], answers };
}

export function surroundingsHold({ folders, sought, answers }: Surroundings, variables: Variables): boolean {
  const soughtNames = new Set(sought);
  return (
    folders.every(([path, stamp, names, isWhole]) => {
      const stats = statOf(path);
      if (stampOf(stats) === stamp) return true;
      return !(isWhole && stats?.isFile()) && namesThatMatter(namesIn(path), isWhole, soughtNames) === names;
    }) && answers.every((answer) => ask(answer, variables).digest === answer.digest)
  );
}

export function versionOf({ path, stamp, stampSeen, digest }: Observation): FileVersion {
  return stamp ? [path, stamp] : [path, stampSeen, digest];
}

export function versionHolds([path, stamp, digest]: FileVersion): boolean {
  const stats = statOf(path);
  return stampOf(stats) === stamp && (digest === undefined || !stats?.isFile() || hasDigest(path, digest));
}

function hasDigest(path: string, digest: string): boolean {
  try {
    return digestOfFile(path) === digest;
  } catch {
    return false;
  }
}

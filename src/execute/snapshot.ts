import { namesIn, settlesAt, stampOf, statOf } from "../host/stamp.ts";
import type { Variables } from "../host/variables.ts";
import { digestOfFile } from "./digest.ts";
import { type Disk, namesThatMatter, type Observation } from "./disk.ts";
import { type Answer, ask } from "./question.ts";

/** A digest is kept only if the file had been edited too recently for its stamp to be enough. */
export type FileVersion = readonly [path: string, stamp: string, digest?: string];

/** All that a build saw of the disk and left on it. While it holds, another build would do nothing. */
export interface Snapshot {
  readonly files: readonly FileVersion[];
  /** `names` are those that matter. The stamp is empty if it is too recent to be enough. */
  readonly folders: readonly (readonly [path: string, stamp: string, names: string, isWhole: boolean])[];
  readonly sought: readonly string[];
  readonly answers: readonly Answer[];
}

/** Nothing if anything has changed since the build looked at it. */
export function takeSnapshot(disk: Disk): Snapshot | undefined {
  const observations = [...disk.observations.values()];
  if (disk.isUnsteady || disk.isInDoubt) return undefined;
  if (!observations.every((observation) => disk.stillHolds(observation))) return undefined;
  const folders: Snapshot["folders"][number][] = [];
  for (const [path, { names, isWhole }] of disk.listings) {
    const now = Date.now();
    const stats = statOf(path);
    const expected = namesThatMatter(names, isWhole, disk.sought);
    if (expected !== namesThatMatter(namesIn(path), isWhole, disk.sought)) return undefined;
    folders.push([path, settlesAt(stats) < now ? stampOf(stats) : "", expected, isWhole]);
  }
  return { files: observations.map(versionOf), folders, sought: [...disk.sought], answers: disk.answers };
}

export function versionOf({ path, stamp, stampSeen, digest }: Observation): FileVersion {
  return stamp ? [path, stamp] : [path, stampSeen, digest];
}

export function versionHolds([path, stamp, digest]: FileVersion): boolean {
  const stats = statOf(path);
  return stampOf(stats) === stamp && (digest === undefined || !stats?.isFile() || hasDigest(path, digest));
}

export function snapshotHolds({ files, folders, sought, answers }: Snapshot, variables: Variables): boolean {
  const soughtNames = new Set(sought);
  return (
    files.every(versionHolds) &&
    folders.every(([path, stamp, names, isWhole]) => {
      const stats = statOf(path);
      if (stampOf(stats) === stamp) return true;
      return !(isWhole && stats?.isFile()) && namesThatMatter(namesIn(path), isWhole, soughtNames) === names;
    }) &&
    answers.every((answer) => ask(answer, variables).digest === answer.digest)
  );
}

function hasDigest(path: string, digest: string): boolean {
  try {
    return digestOfFile(path) === digest;
  } catch {
    return false;
  }
}

import { chmodSync, copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { statOf } from "../host/stamp.ts";
import { writeWholeSync } from "../host/whole.ts";
import { digestOf } from "./digest.ts";
import type { Disk } from "./disk.ts";

// A file that is right already is left alone, so that its stamp stays good and other tools see no change.

/** For the work folder, where a file that a crash cuts short is noticed by its digest. */
export function placeContent(disk: Disk, path: string, content: string | Uint8Array, mode = 0o644): void {
  const digest = digestOf(content);
  if (isInPlace(disk, path, digest, mode)) return;
  clearPath(path);
  writeFileSync(path, content);
  chmodSync(path, mode);
  disk.wrote(path, digest);
}

/** For the work folder too. */
export function placeCopy(disk: Disk, path: string, source: string, mode: number): void {
  const observation = disk.observe(source);
  if (isInPlace(disk, path, observation.digest, mode)) return;
  clearPath(path);
  copyFileSync(source, path);
  chmodSync(path, mode);
  disk.wrote(path, disk.stillHolds(observation) ? observation.digest : undefined);
}

/** For the user's own folders, where a file appears whole or not at all. */
export function deliverCopy(disk: Disk, path: string, source: string, mode: number): void {
  if (isInPlace(disk, path, disk.observe(source).digest, mode)) return;
  writeWholeSync(path, (draft) => {
    copyFileSync(source, draft);
    chmodSync(draft, mode);
  });
  disk.wrote(path);
}

/** Makes way for a new file. Writing into the old one would disturb a program that is running from it. */
export function clearPath(path: string): void {
  if (statOf(path)) rmSync(path, { recursive: true });
  else if (!statOf(dirname(path))) mkdirSync(dirname(path), { recursive: true });
}

function isInPlace(disk: Disk, path: string, digest: string, mode: number): boolean {
  disk.products.add(path);
  return disk.observe(path).digest === digest && ((statOf(path)?.mode ?? 0) & 0o7777) === mode;
}

import { hexDigest } from "../bundle/format/digest.ts";
import { type Entry, type FileEntry, fileEntry } from "../bundle/format/entry.ts";
import { digestOf } from "../execute/digest.ts";
import type { Disk } from "../execute/disk.ts";
import type { PlanContext } from "./context.ts";

/** An entry whose content is that of a file on this machine. */
export interface Copy extends FileEntry {
  readonly source: string;
}

/** Looking up the md5 of a smaller file takes longer than working it out. */
const LARGE_FILE_BYTES: number = 256 * 1024;

export function copyEntry(
  { cache }: PlanContext,
  disk: Disk,
  path: string,
  source: string,
  mode: number,
): Copy {
  const observation = disk.observe(source);
  const entry = { ...fileEntry(path, source, mode), source, digest: observation.digest };
  if (entry.content.size < LARGE_FILE_BYTES) return entry;
  const key = digestOf(`md5 ${observation.digest}`);
  const remembered = cache.read(key)?.toString();
  const md5 = remembered ?? hexDigest("md5", entry.content);
  if (!remembered && disk.stillHolds(observation)) cache.write(key, md5);
  return { ...entry, md5 };
}

export function isCopy(entry: Entry): entry is Copy {
  return "source" in entry;
}

import { createHash } from "node:crypto";
import type { Segment } from "../bzip2/compress.ts";
import { keep, keyOfSegment, recall, type SegmentCache } from "../bzip2/kept.ts";
import { bytesIn, type Entry } from "./entry.ts";

const FEWEST_BYTES: number = 256 * 1024;
/** All of a run is held in memory, compressed. */
const MOST_BYTES: number = 32 * 1024 * 1024;

/**
 * The segments that `cut` makes of some entries. If the same ones have been packed before, as a system's
 * framework has, their files are not even read.
 */
export function* throughCache(
  run: readonly Entry[],
  mtime: number,
  cut: () => Iterable<Buffer>,
  cache: SegmentCache,
): Generator<Segment> {
  const runKey = keyOfRun(run, mtime);
  if (runKey === undefined) return yield* cut();
  const listed = recall(cache, runKey);
  const keys = listed ? Buffer.from(listed).toString().split(" ") : [];
  const streams = keys.flatMap((key) => recall(cache, key) ?? []);
  if (listed && streams.length === keys.length) return yield* streams.map((stream) => ({ stream }));

  const made: string[] = [];
  for (const data of cut()) {
    const key = keyOfSegment(data);
    made.push(key);
    yield { data, key };
  }
  // By now each file has proved to have its md5.
  keep(cache, runKey, Buffer.from(made.join(" ")));
}

function keyOfRun(run: readonly Entry[], mtime: number): string | undefined {
  const bytes = bytesIn(run);
  if (bytes < FEWEST_BYTES || bytes > MOST_BYTES) return undefined;
  if (run.some((entry) => entry.kind === "file" && !(entry.md5 && entry.digest))) return undefined;
  const described = run.map((entry) => {
    if (entry.kind !== "file") return entry;
    return [entry.path, entry.mode, entry.content.size, entry.md5, entry.digest];
  });
  return createHash("sha256")
    .update(JSON.stringify(["tar run 1", mtime, described]))
    .digest("hex");
}

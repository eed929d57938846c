import { compress, MAX_SEGMENT_BYTES, type Segment } from "../bzip2/compress.ts";
import type { SegmentCache } from "../bzip2/kept.ts";
import { arrange, type Entry } from "./entry.ts";
import { throughCache } from "./known-runs.ts";
import { Budget } from "./limits.ts";
import { roughTarBytes, TAR_END, tarChunks } from "./tar/write.ts";

/** The first second of the year 2000. GNU tar warns of a time of zero. */
export const DEFAULT_MTIME = 946_684_800;
/** The most that a tar header's eleven octal digits hold. */
export const MAX_MTIME: number = 8 ** 11 - 1;
const LARGE_FOLDER_BYTES = 256 * 1024;

export interface PayloadOptions {
  /** Of every entry, in seconds since 1970. */
  readonly mtime?: number;
  readonly cache?: SegmentCache;
  readonly signal?: AbortSignal;
}

/** A tar.bz2 whose bytes depend on the entries and `mtime` alone. Applying a patch relies on that. */
export function payloadChunks(
  entries: Iterable<Entry>,
  { mtime = DEFAULT_MTIME, cache, signal }: PayloadOptions = {},
): AsyncGenerator<Buffer> {
  return compress(segments(arrange(entries), mtime, cache), cache, signal);
}

/**
 * Cuts the tar so that an edit changes few segments. Each large top-level folder, such as a system's `lib`,
 * has segments of its own, and so does each file that is too large for one.
 */
function* segments(entries: readonly Entry[], mtime: number, cache?: SegmentCache): Generator<Segment> {
  // What could not be read back is not written.
  const budget = new Budget();
  for (const entry of entries) budget.spend(entry.kind === "file" ? entry.content.size : 0, entry.path);
  const runs = runsOf(entries);
  for (const run of runs) {
    const isLast = run === runs.at(-1);
    const cut = (): Generator<Buffer> => segmentsOfRun(run, mtime, isLast);
    yield* cache && !isLast ? throughCache(run, mtime, cut, cache) : cut();
  }
}

/** Neighbours that may share a segment. */
function runsOf(entries: readonly Entry[]): Entry[][] {
  const largeFolders = largeTopFolders(entries);
  const runs: Entry[][] = [];
  let previousGroup: string | undefined;
  for (const entry of entries) {
    const top = topFolder(entry);
    const group =
      roughTarBytes(entry) > MAX_SEGMENT_BYTES ? entry.path : largeFolders.has(top) ? top : undefined;
    if (group !== previousGroup || runs.length === 0) runs.push([]);
    runs.at(-1)?.push(entry);
    previousGroup = group;
  }
  return runs;
}

function* segmentsOfRun(run: readonly Entry[], mtime: number, isLast: boolean): Generator<Buffer> {
  const cutter = new Cutter();
  for (const entry of run) {
    if (roughTarBytes(entry) > cutter.room) yield* cutter.end();
    for (const chunk of tarChunks(entry, mtime)) yield* cutter.add(chunk);
  }
  if (isLast) yield* cutter.add(TAR_END);
  yield* cutter.end();
}

function largeTopFolders(entries: readonly Entry[]): Set<string> {
  const sizes = new Map<string, number>();
  for (const entry of entries) {
    const top = topFolder(entry);
    sizes.set(top, (sizes.get(top) ?? 0) + roughTarBytes(entry));
  }
  return new Set([...sizes].filter(([, bytes]) => bytes >= LARGE_FOLDER_BYTES).map(([top]) => top));
}

function topFolder({ path }: Entry): string {
  return path.split("/", 1)[0] ?? "";
}

class Cutter {
  #pieces: Buffer[] = [];
  room: number = MAX_SEGMENT_BYTES;

  /** Gives each segment that fills up. */
  *add(chunk: Buffer): Generator<Buffer> {
    for (let rest = chunk; rest.length > 0; ) {
      const piece = rest.subarray(0, this.room);
      rest = rest.subarray(piece.length);
      this.#pieces.push(piece);
      this.room -= piece.length;
      if (this.room === 0) yield* this.end();
    }
  }

  *end(): Generator<Buffer> {
    if (this.#pieces.length > 0) yield Buffer.concat(this.#pieces);
    this.#pieces = [];
    this.room = MAX_SEGMENT_BYTES;
  }
}

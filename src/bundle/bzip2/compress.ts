import { createHash } from "node:crypto";
import { STREAM_HEADER } from "./format.ts";
import { Splicer } from "./splice.ts";
import { compressInWorker, MAX_WORKERS } from "./workers.ts";

/** bzip2's first pass can grow data by a quarter, and this much then still fits one block. */
export const MAX_SEGMENT_BYTES: number = 700 * 1024;
const SMALLEST_CACHED_BYTES = 64 * 1024;
const SEAL_BYTES = 32;

/** Keeps compressed segments between builds. Keys are hex; a damaged value is noticed and made again. */
export interface SegmentCache {
  get(key: string): Uint8Array | undefined;
  put(key: string, value: Uint8Array): void;
}

/** One bzip2 stream with a block for each segment. Segments are compressed side by side, a few at a time. */
export async function* compress(segments: Iterable<Buffer>, cache?: SegmentCache): AsyncGenerator<Buffer> {
  const splicer = new Splicer();
  const underWay: Promise<Uint8Array>[] = [];
  yield STREAM_HEADER;
  for (const segment of segments) {
    const isCached = cache && segment.length >= SMALLEST_CACHED_BYTES;
    const stream = isCached ? compressThrough(cache, segment) : compressInWorker(segment);
    // Its failure is seen when its turn comes, and is not "unhandled" until then.
    stream.catch(() => {});
    underWay.push(stream);
    const oldest = underWay.length > 2 * MAX_WORKERS ? underWay.shift() : undefined;
    if (oldest) yield splicer.add(await oldest);
  }
  for (const stream of underWay) yield splicer.add(await stream);
  yield splicer.end();
}

async function compressThrough(cache: SegmentCache, segment: Buffer): Promise<Uint8Array> {
  const key = createHash("sha256").update("bzip2 segment 1\0").update(segment).digest("hex");
  const seal = (stream: Uint8Array): Buffer => createHash("sha256").update(key).update(stream).digest();
  const kept = cache.get(key);
  if (kept && seal(kept.subarray(SEAL_BYTES)).equals(kept.subarray(0, SEAL_BYTES))) {
    return kept.subarray(SEAL_BYTES);
  }
  const stream = await compressInWorker(segment);
  cache.put(key, Buffer.concat([seal(stream), stream]));
  return stream;
}

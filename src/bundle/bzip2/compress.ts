import { STREAM_HEADER } from "./format.ts";
import { keep, keyOfSegment, recall, type SegmentCache } from "./kept.ts";
import { Splicer } from "./splice.ts";
import { compressSomewhere } from "./threads.ts";
import { MAX_WORKERS } from "./workers.ts";

/** bzip2's first pass can grow data by a quarter, and this much then still fits one block. */
export const MAX_SEGMENT_BYTES: number = 700 * 1024;
const SMALLEST_CACHED_BYTES = 64 * 1024;
/** Enough to keep each worker busy, and to see past a framework that is in the cache to what follows it. */
const MOST_UNDER_WAY = 2 * MAX_WORKERS + 8;

/** Bytes to compress; the same, to be kept under their key however few they are; or what they were compressed to. */
export type Segment =
  Buffer | { readonly data: Buffer; readonly key: string } | { readonly stream: Uint8Array };

/** One bzip2 stream with a block for each segment. Segments are compressed side by side, a few at a time. */
export async function* compress(
  segments: Iterable<Segment>,
  cache?: SegmentCache,
  signal?: AbortSignal,
): AsyncGenerator<Buffer> {
  const splicer = new Splicer();
  const underWay: Promise<Uint8Array>[] = [];
  yield STREAM_HEADER;
  for (const segment of segments) {
    signal?.throwIfAborted();
    const stream = streamOf(segment, cache);
    // Its failure is seen when its turn comes, and is not "unhandled" until then.
    stream.catch(() => {});
    underWay.push(stream);
    const oldest = underWay.length > MOST_UNDER_WAY ? underWay.shift() : undefined;
    if (oldest) yield splicer.add(await oldest);
  }
  for (const stream of underWay) yield splicer.add(await stream);
  yield splicer.end();
}

async function streamOf(segment: Segment, cache: SegmentCache | undefined): Promise<Uint8Array> {
  if ("stream" in segment) return segment.stream;
  const data = "data" in segment ? segment.data : segment;
  if (!cache || (data === segment && data.length < SMALLEST_CACHED_BYTES)) return compressSomewhere(data);
  const key = "key" in segment ? segment.key : keyOfSegment(data);
  const kept = recall(cache, key);
  if (kept) return kept;
  const stream = await compressSomewhere(data);
  keep(cache, key, stream);
  return stream;
}

import { createHash } from "node:crypto";

const SEAL_BYTES = 32;

/** Keeps compressed segments between builds. Keys are hex; a damaged value is noticed and made again. */
export interface SegmentCache {
  get(key: string): Uint8Array | undefined;
  put(key: string, value: Uint8Array): void;
}

export function keyOfSegment(segment: Buffer): string {
  return createHash("sha256").update("bzip2 segment 1\0").update(segment).digest("hex");
}

export function keep(cache: SegmentCache, key: string, value: Uint8Array): void {
  cache.put(key, Buffer.concat([sealOf(key, value), value]));
}

export function recall(cache: SegmentCache, key: string): Uint8Array | undefined {
  const kept = cache.get(key);
  const value = kept?.subarray(SEAL_BYTES);
  return kept && value && sealOf(key, value).equals(kept.subarray(0, SEAL_BYTES)) ? value : undefined;
}

function sealOf(key: string, value: Uint8Array): Buffer {
  return createHash("sha256").update(key).update(value).digest();
}

/** "BZh9": blocks of up to 900,000 bytes. */
export const STREAM_HEADER: Buffer = Buffer.from("BZh9");
export const BLOCK_MAGIC: Buffer = Buffer.from("314159265359", "hex");
export const END_MAGIC: Buffer = Buffer.from("177245385090", "hex");

/** A stream ends with a checksum that is folded from those of its blocks. */
export function foldCrc(streamCrc: number, blockCrc: number): number {
  return (((streamCrc << 1) | (streamCrc >>> 31)) ^ blockCrc) >>> 0;
}

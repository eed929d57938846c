import { ChunkReader } from "../../host/chunk-reader.ts";
import type { Chunks } from "../../host/content.ts";
import { BitReader, failDamaged } from "./bits.ts";
import { decodeBlock } from "./block.ts";
import { BLOCK_MAGIC, END_MAGIC, foldCrc } from "./format.ts";

/** More than any block takes: 900,000 codes of 20 bits, and their tables. */
const LONGEST_BLOCK_BYTES = 2_400_000;

/**
 * Streams in a few megabytes, whatever the input. libbzip2-wasm cannot do this job: it takes whole buffers,
 * and fails on output over 10 MB, which a single block can pass.
 */
export async function* decompress(chunks: Chunks): AsyncGenerator<Buffer> {
  const input = new ChunkReader(chunks);
  const bits = new BitReader();
  const readAhead = async (): Promise<void> => {
    if (bits.bytesLeft >= LONGEST_BLOCK_BYTES) return;
    const more = await input.take(2 * LONGEST_BLOCK_BYTES);
    if (more.length > 0) bits.add(more);
  };
  await readAhead();
  // Parallel compressors write several streams, one after another.
  do {
    const [, level] =
      /^BZh([1-9])$/.exec(bits.takeBytes(4).toString()) ?? failDamaged("it does not start with BZh");
    const cells = new Uint32Array(Number(level) * 100_000);
    let streamCrc = 0;
    let magic = bits.takeBytes(BLOCK_MAGIC.length);
    for (; magic.equals(BLOCK_MAGIC); magic = bits.takeBytes(BLOCK_MAGIC.length)) {
      const crc = bits.takeBytes(4).readUInt32BE();
      yield* decodeBlock(bits, crc, cells);
      streamCrc = foldCrc(streamCrc, crc);
      await readAhead();
    }
    if (!magic.equals(END_MAGIC)) failDamaged("a block has no valid start");
    if (bits.takeBytes(4).readUInt32BE() !== streamCrc) failDamaged("its checksum is wrong");
    bits.skipToByte();
    await readAhead();
  } while (bits.bytesLeft > 0);
}

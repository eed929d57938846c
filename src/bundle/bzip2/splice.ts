import { asBuffer } from "../../host/content.ts";
import { BLOCK_MAGIC, END_MAGIC, foldCrc, STREAM_HEADER } from "./format.ts";

const CRC_BYTES = 4;
const TRAILER_BITS = 8 * (END_MAGIC.length + CRC_BYTES);

/**
 * Joins bzip2 streams of one block each into a single stream. Not every device's tar reads on past the end of
 * a first stream, and blocks do not end on byte boundaries, so they are joined bit by bit.
 */
export class Splicer {
  #crc = 0;
  /** The last bits so far, which do not fill a byte, at the top of one. */
  #spare = 0;
  #spareBits = 0;

  add(stream: Uint8Array): Buffer {
    const block = asBuffer(stream).subarray(STREAM_HEADER.length);
    this.#crc = foldCrc(this.#crc, block.readUInt32BE(BLOCK_MAGIC.length));
    return this.#append(block, blockBits(block));
  }

  end(): Buffer {
    const trailer = Buffer.alloc(TRAILER_BITS / 8 + 1);
    END_MAGIC.copy(trailer);
    trailer.writeUInt32BE(this.#crc, END_MAGIC.length);
    return this.#append(trailer, TRAILER_BITS + ((8 - this.#spareBits) % 8));
  }

  /** Gives the whole bytes that are ready. */
  #append(bytes: Buffer, bitCount: number): Buffer {
    const shift = this.#spareBits;
    const wholeBytes = (shift + bitCount) >>> 3;
    const shifted = Buffer.alloc(4 * Math.ceil((wholeBytes + 1) / 4));
    bytes.copy(shifted);
    if (shift > 0) shiftRight(shifted, shift, this.#spare);
    this.#spareBits = (shift + bitCount) & 7;
    this.#spare = shifted.readUInt8(wholeBytes) & (0xff00 >>> this.#spareBits);
    return shifted.subarray(0, wholeBytes);
  }
}

/** `first` gives the bits that come in at the top. A word at a time, since every rebuild shifts the framework. */
function shiftRight(bytes: Buffer, shift: number, first: number): void {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let carry = first << 24;
  for (let at = 0, end = bytes.length; at < end; at += 4) {
    const word = words.getInt32(at);
    words.setInt32(at, carry | (word >>> shift));
    carry = word << (32 - shift);
  }
}

/** The block is followed by the trailer and up to seven bits of padding. */
function blockBits(block: Buffer): number {
  const tail = BigInt(`0x${block.toString("hex", block.length - TRAILER_BITS / 8 - 1)}`);
  const endMagic = BigInt(`0x${END_MAGIC.toString("hex")}`);
  for (let padding = 0; padding < 8; padding++) {
    const magic = BigInt.asUintN(8 * END_MAGIC.length, tail >> BigInt(padding + 8 * CRC_BYTES));
    if (magic === endMagic) return 8 * block.length - padding - TRAILER_BITS;
  }
  throw new Error("libbzip2 gave a stream without an end");
}

import { fail } from "../../text/diagnostic.ts";

export function failDamaged(why: string): never {
  return fail("damaged-payload", `the bzip2 data is damaged: ${why}`);
}

/** Reads bits from the top of each byte down. */
export class BitReader {
  #bytes: Buffer = Buffer.alloc(0);
  #position = 0;

  get bytesLeft(): number {
    return this.#bytes.length - ((this.#position + 7) >>> 3);
  }

  add(chunks: readonly Uint8Array[]): void {
    this.#bytes = Buffer.concat([this.#bytes.subarray(this.#position >>> 3), ...chunks]);
    this.#position &= 7;
  }

  /** Up to 24 bits, with zeros past the end. */
  peek(count: number): number {
    const bytes = this.#bytes;
    const at = this.#position >>> 3;
    const word =
      ((bytes[at] ?? 0) << 24) |
      ((bytes[at + 1] ?? 0) << 16) |
      ((bytes[at + 2] ?? 0) << 8) |
      (bytes[at + 3] ?? 0);
    return (word << (this.#position & 7)) >>> (32 - count);
  }

  skip(count: number): void {
    this.#position += count;
    if (this.#position > 8 * this.#bytes.length) failDamaged("it ends early");
  }

  take(count: number): number {
    const bits = this.peek(count);
    this.skip(count);
    return bits;
  }

  takeBytes(count: number): Buffer {
    return Buffer.from(Array.from({ length: count }, () => this.take(8)));
  }

  skipToByte(): void {
    this.skip(-this.#position & 7);
  }
}

import { CHUNK_BYTES, type Content, chunksOf } from "../../host/content.ts";
import { failMisread } from "./format.ts";

/** A chance is out of this many. */
export const CERTAIN = 4096;

/**
 * Binary arithmetic coding. Writing and reading are one call, so all that is built on it serves both ways:
 * an encoder gives back the bit that it is given, and a decoder ignores it and gives the bit that it reads.
 */
export abstract class RangeCoder {
  protected low = 0;
  #high = 0xffffffff;

  code(bit: number, chanceOfOne: number): number {
    const middle = this.low + ((this.#high - this.low) >>> 12) * chanceOfOne;
    const coded = this.choose(bit, middle);
    if (coded) this.#high = middle;
    else this.low = middle + 1;
    while (this.low >>> 24 === this.#high >>> 24) {
      this.settle(this.low >>> 24);
      this.low = (this.low << 8) >>> 0;
      this.#high = ((this.#high << 8) | 0xff) >>> 0;
    }
    return coded;
  }

  protected abstract choose(bit: number, middle: number): number;
  /** The top byte of the range can no longer change. */
  protected abstract settle(byte: number): void;
}

export class RangeEncoder extends RangeCoder {
  #full: Buffer[] = [];
  #chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  #size = 0;

  takeFullChunks(): Buffer[] {
    return this.#full.splice(0);
  }

  /** The rest. One more byte is enough, since a decoder reads zeros past the end. */
  end(): Buffer[] {
    this.settle((this.low >>> 24) + 1);
    return [...this.takeFullChunks(), this.#chunk.subarray(0, this.#size)];
  }

  protected choose(bit: number): number {
    return bit;
  }

  protected settle(byte: number): void {
    this.#chunk[this.#size++] = byte;
    if (this.#size < CHUNK_BYTES) return;
    this.#full.push(this.#chunk);
    this.#chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    this.#size = 0;
  }
}

export class RangeDecoder extends RangeCoder {
  readonly #chunks: Iterator<Buffer>;
  #chunk: Buffer = Buffer.alloc(0);
  #at = 0;
  #value = 0;

  constructor(body: Content) {
    super();
    this.#chunks = withThreeZeros(body);
    for (let count = 0; count < 4; count++) this.settle();
  }

  protected choose(_bit: number, middle: number): number {
    return this.#value <= middle ? 1 : 0;
  }

  protected settle(): void {
    if (this.#at === this.#chunk.length) {
      this.#chunk = this.#chunks.next().value ?? failMisread("it ends early");
      this.#at = 0;
    }
    this.#value = ((this.#value << 8) | (this.#chunk[this.#at++] ?? 0)) >>> 0;
  }
}

function* withThreeZeros(body: Content): Generator<Buffer> {
  yield* chunksOf(body);
  yield Buffer.alloc(3);
}

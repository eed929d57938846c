export const KEY_BYTES = 8;
const MAX_PLACES = 1 << 21;
const NOWHERE = -1;

/** Chains together the places in a file whose next KEY_BYTES may be the same. A large file is sampled. */
export class PlaceIndex {
  /** Odd, so that it does not keep step with the records of a table. */
  readonly #stride: number;
  readonly #shift: number;
  readonly #lastByKey: Int32Array;
  readonly #earlier: Int32Array;

  constructor(file: Buffer) {
    this.#stride = Math.ceil(file.length / MAX_PLACES) | 1;
    const count = Math.max(0, Math.floor((file.length - KEY_BYTES) / this.#stride) + 1);
    this.#shift = Math.clz32(count | 0xff);
    this.#lastByKey = new Int32Array(2 ** (32 - this.#shift)).fill(NOWHERE);
    this.#earlier = new Int32Array(count);
    for (let sample = 0; sample < count; sample++) {
      const key = this.#key(file, sample * this.#stride);
      this.#earlier[sample] = this.#lastByKey[key] ?? NOWHERE;
      this.#lastByKey[key] = sample * this.#stride;
    }
  }

  /** Negative if there is none, as with `placeBefore`. */
  lastPlaceOf(bytes: Buffer, start: number): number {
    return start + KEY_BYTES > bytes.length ? NOWHERE : (this.#lastByKey[this.#key(bytes, start)] ?? NOWHERE);
  }

  placeBefore(place: number): number {
    return this.#earlier[place / this.#stride] ?? NOWHERE;
  }

  #key(bytes: Buffer, at: number): number {
    const low = Math.imul(bytes.readInt32LE(at), 0x2f0b4c47);
    return Math.imul(low ^ (low >>> 15) ^ bytes.readInt32LE(at + 4), 0x9e3779b1) >>> this.#shift;
  }
}

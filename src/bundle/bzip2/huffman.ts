import { type BitReader, failDamaged } from "./bits.ts";

const LONGEST_CODE = 20;
const QUICK_BITS = 10;
const LENGTH_BITS = 5;

/** A canonical Huffman code, as a block's header describes it. */
export class HuffmanTable {
  /** For each run of QUICK_BITS bits that starts with a whole code: its symbol, then its length. */
  readonly #quick = new Uint16Array(1 << QUICK_BITS);
  /** By length: the first code past those of that length, and what turns a code into an index of #symbols. */
  readonly #ends = new Int32Array(LONGEST_CODE + 1);
  readonly #offsets = new Int32Array(LONGEST_CODE + 1);
  readonly #symbols: number[] = [];

  constructor(bits: BitReader, symbolCount: number) {
    const lengths = readLengths(bits, symbolCount);
    let code = 0;
    for (let length = 1; length <= LONGEST_CODE; length++, code <<= 1) {
      this.#offsets[length] = this.#symbols.length - code;
      for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1)) {
        const spare = QUICK_BITS - length;
        if (spare >= 0)
          this.#quick.fill((symbol << LENGTH_BITS) | length, code << spare, (code + 1) << spare);
        this.#symbols.push(symbol);
        code++;
      }
      if (code > 1 << length) failDamaged("a code table is overfull");
      this.#ends[length] = code;
    }
  }

  decode(bits: BitReader): number {
    const ahead = bits.peek(LONGEST_CODE);
    const quick = this.#quick[ahead >>> (LONGEST_CODE - QUICK_BITS)] ?? 0;
    if (quick !== 0) {
      bits.skip(quick & ((1 << LENGTH_BITS) - 1));
      return quick >>> LENGTH_BITS;
    }
    for (let length = QUICK_BITS + 1; length <= LONGEST_CODE; length++) {
      const code = ahead >>> (LONGEST_CODE - length);
      if (code < (this.#ends[length] ?? 0)) {
        bits.skip(length);
        return this.#symbols[code + (this.#offsets[length] ?? 0)] ?? 0;
      }
    }
    return failDamaged("a code is in no table");
  }
}

/** Each length is given as steps up or down from the one before. */
function readLengths(bits: BitReader, symbolCount: number): Uint8Array {
  const lengths = new Uint8Array(symbolCount);
  let length = bits.take(LENGTH_BITS);
  for (let symbol = 0; symbol < symbolCount; ) {
    if (length < 1 || length > LONGEST_CODE) failDamaged("a code's length is out of range");
    if (bits.take(1)) length += bits.take(1) ? -1 : 1;
    else lengths[symbol++] = length;
  }
  return lengths;
}

// Every constant and context here is part of the patch format, and mkpatch's model.c has the same.
import type { Content } from "../../host/content.ts";
import { LIMITS } from "../format/limits.ts";
import { failMisread } from "./format.ts";
import { CONTEXT_COUNT, mix, Predictor } from "./predictor.ts";
import { CERTAIN, type RangeCoder } from "./range-coder.ts";

/** What a byte means. Each field has its own statistics. */
export const FIELD = {
  section: 0,
  entry: 1,
  step: 2,
  shared: 3,
  mode: 4,
  size: 5,
  length: 6,
  seek: 7,
  text: 8,
} as const;
export type Field = (typeof FIELD)[keyof typeof FIELD];

/** An edit looks this far to either side in the old file. */
export const EDIT_MARGIN = 3;

/** An old byte that is being edited. Of the bytes to either side, the nearest is lowest. */
interface Surroundings {
  readonly position: number;
  readonly before: number;
  readonly byte: number;
  readonly after: number;
}

const GROUP = { number: 0, text: 1, flag: 2, delta: 3 } as const;
const HISTORY_BYTES = 1 << 18;
const PLACE_BITS = 16;
const LONGEST_MATCH = 32;
const NUMBER_BYTES = 5;

/**
 * Codes the values of a patch. As with the range coder, each method serves both ways: when decoding, it
 * ignores the value that it is given, and gives or fills in the one that it reads.
 */
export class Model {
  readonly #coder: RangeCoder;
  readonly #predictor: Predictor;
  /** The contexts of the byte in hand. */
  readonly #contexts = new Int32Array(CONTEXT_COUNT - 1);
  /** The last four bytes of each field, and the last eight of all. */
  readonly #recentOfField = new Int32Array(FIELD.text + 1);
  #recent = 0;
  #older = 0;
  /** All bytes so far, where each run of four was last seen, and the earlier place that is being repeated. */
  readonly #history = new Uint8Array(HISTORY_BYTES);
  readonly #places = new Int32Array(1 << PLACE_BITS);
  #end = 0;
  #matchAt = 0;
  #matchLength = 0;
  /** Of edits: whether each of the last bytes changed, and the last amounts that began a run or carried on. */
  #flags = 0;
  #firstDeltas = 0;
  #deltas = 0;

  constructor(coder: RangeCoder) {
    this.#coder = coder;
    this.#predictor = new Predictor(coder, 2 * Object.keys(GROUP).length);
  }

  /** Seven bits to a byte, lowest first. */
  number(field: Field, value = 0): number {
    let result = 0;
    for (let index = 0; index < NUMBER_BYTES; index++) {
      const rest = Math.floor(value / 128 ** index);
      const byte = this.#fieldByte(field, index, (rest % 128) + (rest >= 128 ? 128 : 0));
      result += (byte % 128) * 128 ** index;
      if (byte < 128) return result;
    }
    return failMisread("a number is too long");
  }

  /** Ends at a zero byte. */
  text(value: Uint8Array = new Uint8Array()): Buffer {
    const bytes: number[] = [];
    while (bytes.length <= LIMITS.pathBytes) {
      const byte = this.#fieldByte(FIELD.text, 0, value[bytes.length] ?? 0);
      if (byte === 0) return Buffer.from(bytes);
      bytes.push(byte);
    }
    return failMisread("a name is too long");
  }

  literal(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at++) bytes[at] = this.#fieldByte(FIELD.text, 0, bytes[at] ?? 0);
  }

  /** For bytes that no model would shrink. */
  raw(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at++) {
      let byte = 0;
      for (let shift = 7; shift >= 0; shift--) {
        byte = 2 * byte + this.#coder.code(((bytes[at] ?? 0) >> shift) & 1, CERTAIN / 2);
      }
      bytes[at] = byte;
    }
  }

  /**
   * Codes `bytes` by how they differ from those at `from` in the source. When code moves, the bytes that change
   * are those of addresses, and the instructions around them tell which they are.
   */
  edit(bytes: Uint8Array, source: Content, from: number): void {
    const window = withMargins(source, from, bytes.length);
    let carry = 0;
    for (let at = 0; at < bytes.length; at++) {
      const old: Surroundings = {
        position: from + at,
        before: window.readUIntBE(at, EDIT_MARGIN),
        byte: window[at + EDIT_MARGIN] ?? 0,
        after: window.readUIntLE(at + EDIT_MARGIN + 1, EDIT_MARGIN),
      };
      const wanted = ((bytes[at] ?? 0) - old.byte) & 0xff;
      const state = (this.#flags & 7) | (carry << 3);
      const isChanged = this.#flag(wanted ? 1 : 0, state, old);
      const sum = old.byte + (isChanged ? this.#delta(wanted, state, old) : 0);
      bytes[at] = sum;
      carry = sum >> 8;
      this.#flags = (this.#flags << 1) | isChanged;
    }
  }

  #flag(flag: number, state: number, { before, byte, after }: Surroundings): number {
    const { contexts } = this.#predictor;
    const base = mix(GROUP.flag, state << 8);
    contexts[0] = mix(base, this.#flags & 0xfff);
    contexts[1] = mix(base, this.#flags);
    contexts[2] = mix(base, before & 0xffff);
    contexts[3] = mix(base, after);
    contexts[4] = mix(base, (before & 0xff) | (after & 0xff0000));
    contexts[5] = mix(base, state & 1 ? this.#deltas & 0xff : after & 0xffff);
    contexts[6] = mix(base, before);
    contexts[7] = mix(mix(base, before | (byte << 24)), after);
    return this.#predictor.code(flag, 2 * GROUP.flag + (state & 1));
  }

  #delta(wanted: number, state: number, { position, before, byte, after }: Surroundings): number {
    const contexts = this.#contexts;
    const isFirst = (state & 1) === 0;
    // If this starts a relative address, all that lead to about the same place have moved alike.
    const target = position + (byte | (after << 8));
    const base = mix(GROUP.delta, state << 8);
    contexts[0] = base;
    contexts[1] = mix(base, this.#firstDeltas & 0xff);
    contexts[2] = mix(base, this.#firstDeltas & 0xffffff);
    contexts[3] = mix(base, after);
    contexts[4] = mix(base, (before & 0xffff) | ((isFirst ? 0 : this.#deltas & 0xff) << 16));
    contexts[5] = mix(base, isFirst ? target >>> 9 : (this.#deltas & 0xff) | (this.#firstDeltas & 0xff00));
    contexts[6] = mix(mix(base, before | (byte << 24)), after);
    const delta = this.#byte(GROUP.delta, wanted);
    if (isFirst) this.#firstDeltas = (this.#firstDeltas << 8) | delta;
    this.#deltas = (this.#deltas << 8) | delta;
    return delta;
  }

  #fieldByte(field: Field, index: number, value: number): number {
    const contexts = this.#contexts;
    const own = this.#recentOfField[field] ?? 0;
    const base = mix(field << 16, index << 8);
    contexts[0] = base;
    contexts[1] = mix(base, own & 0xff);
    contexts[2] = mix(base, own & 0xffff);
    contexts[3] = mix(base, this.#recent & 0xffffff);
    contexts[4] = mix(base, this.#recent);
    contexts[5] = mix(mix(base, this.#recent), this.#older & 0xffff);
    contexts[6] = mix(base, field === FIELD.text ? own & 0xff00ff00 : this.#recent & 0xff);
    const byte = this.#byte(field === FIELD.text ? GROUP.text : GROUP.number, value);
    this.#recentOfField[field] = (own << 8) | byte;
    return byte;
  }

  /** From the top bit down. The last context is the bit that the repeated place would give. */
  #byte(group: number, value: number): number {
    const { contexts } = this.#predictor;
    const expected = this.#matchLength > 0 ? 0x100 | (this.#history[this.#matchAt] ?? 0) : 0;
    let known = 1;
    for (let shift = 7; shift >= 0; shift--) {
      for (let index = 0; index < CONTEXT_COUNT - 1; index++)
        contexts[index] = mix(this.#contexts[index] ?? 0, known);
      const isMatching = expected >> (shift + 1) === known;
      contexts[CONTEXT_COUNT - 1] = mix(
        group << 8,
        isMatching ? 2 * this.#matchLength + ((expected >> shift) & 1) : 0,
      );
      known = 2 * known + this.#predictor.code((value >> shift) & 1, 2 * group + (isMatching ? 1 : 0));
    }
    this.#remember(known & 0xff, known === expected);
    return known & 0xff;
  }

  #remember(byte: number, wasExpected: boolean): void {
    this.#history[this.#end] = byte;
    this.#end = (this.#end + 1) % HISTORY_BYTES;
    this.#older = (this.#older << 8) | (this.#recent >>> 24);
    this.#recent = (this.#recent << 8) | byte;
    const place = mix(0, this.#recent) >>> (32 - PLACE_BITS);
    if (wasExpected) {
      this.#matchAt = (this.#matchAt + 1) % HISTORY_BYTES;
      this.#matchLength = Math.min(this.#matchLength + 1, LONGEST_MATCH);
    } else {
      this.#matchAt = this.#places[place] ?? 0;
      this.#matchLength = this.#matchAt > 0 ? 1 : 0;
    }
    this.#places[place] = this.#end;
  }
}

/** What an edit sees of its source: the margins are zeros where they lie outside the file. */
function withMargins(source: Content, from: number, length: number): Buffer {
  const bytes = Buffer.alloc(length + 2 * EDIT_MARGIN);
  const start = Math.max(0, from - EDIT_MARGIN);
  const end = Math.min(source.size, from + length + EDIT_MARGIN);
  source.read(start, end - start).copy(bytes, start - (from - EDIT_MARGIN));
  return bytes;
}

// Every constant and rounding here is part of the patch format, and mkpatch's predictor.c has the same.
import { failLimit } from "../format/limits.ts";
import { CERTAIN, type RangeCoder } from "./range-coder.ts";

export const CONTEXT_COUNT = 8;
/** Bounds the time that a patch can take. */
export const MAX_PREDICTED_BITS: number = 2 ** 28;

/** A slot holds, from the top: 10 bits to tell contexts apart, a count of 6 bits, and a chance of 16. */
const SLOT_BITS = 19;
const MAX_COUNT = 63;
const CONFIDENCES = 4;
const FIRST_WEIGHT = 18_000;
const LEARNING_SHIFT = 10;
const MAX_WEIGHT = 2 ** 19;
const MAX_ODDS = 2047;

/** CERTAIN / (1 + e^-x), for x from -8 to 8 in steps of a half. */
const LOGISTIC = [
  1, 2, 4, 6, 10, 17, 27, 45, 74, 120, 194, 311, 488, 747, 1102, 1546, 2048, 2550, 2994, 3349, 3608, 3785,
  3902, 3976, 4022, 4051, 4069, 4079, 4086, 4090, 4092, 4094, 4095,
];

/** Odds are logarithmic, in 256ths. */
function chanceOf(odds: number): number {
  const shifted = Math.max(-MAX_ODDS, Math.min(MAX_ODDS, odds)) + MAX_ODDS + 1;
  const step = shifted >> 7;
  const rest = shifted & 127;
  return ((LOGISTIC[step] ?? 0) * (128 - rest) + (LOGISTIC[step + 1] ?? 0) * rest + 64) >> 7;
}

/** The least odds that give at least each chance. */
const ODDS_OF_CHANCE = new Int16Array(CERTAIN);
for (let chance = 0, odds = -MAX_ODDS; chance < CERTAIN; chance++) {
  while (odds < MAX_ODDS && chanceOf(odds) < chance) odds++;
  ODDS_OF_CHANCE[chance] = odds;
}

export function mix(hash: number, value: number): number {
  const product = Math.imul(hash + value + 1, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Learns what follows each context, and how far to trust each, as bits are coded. */
export class Predictor {
  /** The caller sets these hashes before each bit. */
  readonly contexts: Int32Array = new Int32Array(CONTEXT_COUNT);
  readonly #coder: RangeCoder;
  readonly #slots = new Int32Array(1 << SLOT_BITS);
  readonly #weights: Int32Array;
  /** For each context of the bit in hand. */
  readonly #slotAt = new Int32Array(CONTEXT_COUNT);
  readonly #weightAt = new Int32Array(CONTEXT_COUNT);
  readonly #odds = new Int32Array(CONTEXT_COUNT);
  #bitCount = 0;

  constructor(coder: RangeCoder, groupCount: number) {
    this.#coder = coder;
    this.#weights = new Int32Array(groupCount * CONTEXT_COUNT * CONFIDENCES).fill(FIRST_WEIGHT);
  }

  /** Each group has weights of its own. */
  code(bit: number, group: number): number {
    if (++this.#bitCount > MAX_PREDICTED_BITS) failLimit("the number of modelled bits", MAX_PREDICTED_BITS);
    const chance = this.#predict(group);
    const coded = this.#coder.code(bit, chance);
    this.#learn(coded, coded * CERTAIN - chance);
    return coded;
  }

  #predict(group: number): number {
    let sum = 0;
    for (let index = 0; index < CONTEXT_COUNT; index++) {
      const slotAt = this.#findSlot(mix(this.contexts[index] ?? 0, index));
      const slot = this.#slots[slotAt] ?? 0;
      const count = countOf(slot);
      const confidence = count < 2 ? 0 : count < 4 ? 1 : count < 16 ? 2 : 3;
      const weightAt = (group * CONTEXT_COUNT + index) * CONFIDENCES + confidence;
      const odds = ODDS_OF_CHANCE[(slot & 0xffff) >> 4] ?? 0;
      this.#slotAt[index] = slotAt;
      this.#weightAt[index] = weightAt;
      this.#odds[index] = odds;
      sum += ((this.#weights[weightAt] ?? 0) >> 4) * odds;
    }
    return chanceOf(sum >> 12);
  }

  /** A context has two places to choose from. If it is in neither, it takes the less used. */
  #findSlot(hash: number): number {
    const at = hash >>> (32 - SLOT_BITS);
    const check = hash & 0x3ff;
    const first = this.#slots[at] ?? 0;
    if (first !== 0 && first >>> 22 === check) return at;
    const second = this.#slots[at ^ 1] ?? 0;
    if (second !== 0 && second >>> 22 === check) return at ^ 1;
    const taken = countOf(second) < countOf(first) ? at ^ 1 : at;
    this.#slots[taken] = (check << 22) | 0x8000;
    return taken;
  }

  #learn(bit: number, miss: number): void {
    for (let index = 0; index < CONTEXT_COUNT; index++) {
      const weightAt = this.#weightAt[index] ?? 0;
      const correction = ((this.#odds[index] ?? 0) * miss + (1 << (LEARNING_SHIFT - 1))) >> LEARNING_SHIFT;
      const weight = (this.#weights[weightAt] ?? 0) + correction;
      this.#weights[weightAt] = Math.max(-MAX_WEIGHT, Math.min(MAX_WEIGHT, weight));

      const slotAt = this.#slotAt[index] ?? 0;
      const slot = this.#slots[slotAt] ?? 0;
      const count = countOf(slot);
      const chance = slot & 0xffff;
      const change = ((2 * (bit * 0xffff - chance)) / (2 * count + 3)) | 0;
      this.#slots[slotAt] = slot + change + (count < MAX_COUNT ? 0x10000 : 0);
    }
  }
}

function countOf(slot: number): number {
  return (slot >> 16) & MAX_COUNT;
}

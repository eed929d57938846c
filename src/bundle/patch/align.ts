/** A stretch of the new file that is like the old file `offset` bytes further on, though not always equal. */
export interface Alignment {
  start: number;
  end: number;
  readonly offset: number;
}

const KEY_BYTES = 8;
const MAX_INDEXED = 1 << 21;
const MAX_CANDIDATES = 48;
/** A match is compared no further. If it is longer, the alignment simply carries on. */
const LONG_ENOUGH = 2048;
/** By how many bytes another alignment must be better than the present one to be worth its cost. */
const WORTH_SWITCHING = 12;

/**
 * Finds, in order, the stretches of `next` that come from `old`. Exact matches anchor them; they then grow over
 * the scattered differences that a recompiled program has wherever it holds an address.
 */
export function align(old: Buffer, next: Buffer, firstOffset: number): Alignment[] {
  const index = new Index(old);
  let present: Alignment = { start: 0, end: 0, offset: firstOffset };
  const found = [present];
  for (let at = 0; at < next.length; ) {
    if (next[at] === old[at + present.offset]) {
      at++;
      continue;
    }
    const match = index.longestMatch(next, at, present.offset);
    if (match && match.end - at >= countEqual(old, next, at, match.end, present.offset) + WORTH_SWITCHING) {
      grow(old, next, present, match);
      present = match;
      found.push(match);
      at = match.end;
    } else {
      at++;
    }
  }
  present.end = reach(old, next, present.offset, present.end, next.length);
  return found.filter(({ start, end }) => start < end);
}

/** Extends two neighbours towards each other. */
function grow(old: Buffer, next: Buffer, left: Alignment, right: Alignment): void {
  const leftEnd = reach(old, next, left.offset, left.end, right.start);
  const rightStart = reach(old, next, right.offset, right.start, left.end);
  left.end = leftEnd;
  right.start = rightStart;
  if (leftEnd <= rightStart) return;
  // Where they overlap, they part at the place that leaves the most bytes equal.
  left.end = rightStart;
  for (let at = rightStart, lead = 0, bestLead = 0; at < leftEnd; at++) {
    lead += Number(next[at] === old[at + left.offset]) - Number(next[at] === old[at + right.offset]);
    if (lead >= bestLead) {
      bestLead = lead;
      left.end = at + 1;
    }
  }
  right.start = left.end;
}

/** How far from `from` towards `limit`, in either direction, equal bytes most outnumber the others. */
function reach(old: Buffer, next: Buffer, offset: number, from: number, limit: number): number {
  const direction = Math.sign(limit - from);
  let best = from;
  for (let edge = from, score = 0, bestScore = 0; edge !== limit; edge += direction) {
    const at = direction > 0 ? edge : edge - 1;
    if (at + offset < 0 || at + offset >= old.length) break;
    score += next[at] === old[at + offset] ? 1 : -1;
    if (score > bestScore) {
      bestScore = score;
      best = edge + direction;
    }
  }
  return best;
}

function countEqual(old: Buffer, next: Buffer, start: number, end: number, offset: number): number {
  let count = 0;
  for (let at = start; at < end; at++) if (next[at] === old[at + offset]) count++;
  return count;
}

/** Chains together the places in the old file that start with the same bytes. A large file is sampled. */
class Index {
  readonly #old: Buffer;
  readonly #stride: number;
  readonly #shift: number;
  readonly #heads: Int32Array;
  readonly #earlier: Int32Array;

  constructor(old: Buffer) {
    this.#old = old;
    this.#stride = Math.ceil(old.length / MAX_INDEXED) | 1;
    const count = Math.max(0, Math.floor((old.length - KEY_BYTES) / this.#stride) + 1);
    this.#shift = Math.clz32(count | 0xff);
    this.#heads = new Int32Array(2 ** (32 - this.#shift)).fill(-1);
    this.#earlier = new Int32Array(count);
    for (let sample = 0; sample < count; sample++) {
      const key = this.#key(old, sample * this.#stride);
      this.#earlier[sample] = this.#heads[key] ?? -1;
      this.#heads[key] = sample;
    }
  }

  /** Of equally long ones, that nearest to `nearOffset`. */
  longestMatch(next: Buffer, start: number, nearOffset: number): Alignment | undefined {
    if (start + KEY_BYTES > next.length) return undefined;
    const limit = Math.min(next.length, start + LONG_ENOUGH);
    let best: Alignment | undefined;
    let sample = this.#heads[this.#key(next, start)] ?? -1;
    for (let tries = 0; sample >= 0 && tries < MAX_CANDIDATES; tries++) {
      const offset = sample * this.#stride - start;
      let end = start;
      while (end < limit && next[end] === this.#old[end + offset]) end++;
      const isNearer =
        best?.end === end && Math.abs(offset - nearOffset) < Math.abs(best.offset - nearOffset);
      if (isNearer || end > (best?.end ?? start)) best = { start, end, offset };
      sample = this.#earlier[sample] ?? -1;
    }
    return best;
  }

  #key(bytes: Buffer, at: number): number {
    const low = Math.imul(bytes.readInt32LE(at), 0x2f0b4c47);
    return Math.imul(low ^ (low >>> 15) ^ bytes.readInt32LE(at + 4), 0x9e3779b1) >>> this.#shift;
  }
}

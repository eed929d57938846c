import { KEY_BYTES, PlaceIndex } from "./place-index.ts";

/** A stretch of the new file that is like the old file `offset` bytes further on, though not always equal. */
export interface Alignment {
  start: number;
  end: number;
  readonly offset: number;
}

// These were chosen by measuring changes to Legato's platform services. They are no part of the format.
const MAX_CANDIDATES = 64;
/** Alignments are compared over this many bytes. */
const LOOK_AHEAD = 256;
/** With no more differences than this ahead, nothing better is sought. */
const FEW_DIFFERENCES = 12;
/** A candidate is followed until differences have outnumbered equal bytes by this many. */
const GIVE_UP = 8;
/** How many more equal bytes make a switch worth its cost, to which a long jump adds. */
const SWITCH_COST = 10;
/** Zeros are cheap to send, and equal by chance. */
const ZERO_WORTH = 0.25;

/**
 * Finds, in order, the stretches of `next` that come from `old`. Exact matches anchor them; they then grow over
 * the scattered differences that a recompiled program has wherever it holds an address.
 */
export function align(old: Buffer, next: Buffer, firstOffset: number): Alignment[] {
  const index = new PlaceIndex(old);
  let present: Alignment = { start: 0, end: 0, offset: firstOffset };
  const found = [present];
  for (let at = 0; at < next.length; ) {
    const isGoingWell =
      next[at] === old[at + present.offset] || hasFewDifferences(old, next, at, present.offset);
    const match = isGoingWell ? undefined : findBetter(index, old, next, at, present.offset);
    if (match) {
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

function hasFewDifferences(old: Buffer, next: Buffer, start: number, offset: number): boolean {
  const limit = Math.min(next.length, start + LOOK_AHEAD);
  let count = 0;
  for (let at = start; at < limit && count <= FEW_DIFFERENCES; at++)
    if (next[at] !== old[at + offset]) count++;
  return count <= FEW_DIFFERENCES;
}

/** The exact match at `start` whose alignment gains most over the present one, if any is worth it. */
function findBetter(
  index: PlaceIndex,
  old: Buffer,
  next: Buffer,
  start: number,
  present: number,
): Alignment | undefined {
  const limit = Math.min(next.length, start + LOOK_AHEAD);
  let best: Alignment | undefined;
  let bestGain = SWITCH_COST;
  let place = index.lastPlaceOf(next, start);
  for (let tries = 0; place >= 0 && tries < MAX_CANDIDATES; tries++, place = index.placeBefore(place)) {
    const offset = place - start;
    let end = start;
    while (end < limit && next[end] === old[end + offset]) end++;
    if (end - start < KEY_BYTES) continue;
    const gain = gainOver(present, offset, old, next, start) - Math.log2(1 + Math.abs(offset - present)) / 2;
    if (gain > bestGain) {
      bestGain = gain;
      best = { start, end, offset };
    }
  }
  return best;
}

/** How many more bytes are equal at `offset` than at `present`, as far as `offset` holds good. */
function gainOver(present: number, offset: number, old: Buffer, next: Buffer, start: number): number {
  const limit = Math.min(next.length, start + LOOK_AHEAD);
  let gainAtBest = 0;
  for (let at = start, gain = 0, score = 0, bestScore = 0; at < limit && score > bestScore - GIVE_UP; at++) {
    const isEqual = next[at] === old[at + offset];
    const wasEqual = next[at] === old[at + present];
    if (isEqual && !wasEqual) gain += next[at] === 0 ? ZERO_WORTH : 1;
    if (wasEqual && !isEqual) gain--;
    score += isEqual ? 1 : -1;
    if (score > bestScore) {
      bestScore = score;
      gainAtBest = gain;
    }
  }
  return gainAtBest;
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

import { distance } from "fastest-levenshtein";

const WORD = /\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|\p{L}+|\d+|[^_-]/gu;
const ABBREVIATION = /^[b-df-hj-np-tv-xz]+$/;
const KEY_ROWS = ["qwertyuiop", "asdfghjkl", "zxcvbnm"];

/** `le_gpioPin21` has the words le, gpio, pin and 21. */
function wordsOf(name: string): string[] {
  return (name.match(WORD) ?? []).map((word) => word.toLowerCase());
}

/**
 * Whether `typed` is `meant` after one slip of the keys, or but for its case and its `_` or `-`. Names that
 * differ in a digit or in a short word are not: `le_mdc` and `le_mrc`, or `sensor1` and `sensor2`, are two things.
 */
export function isSlip(typed: string, meant: string): boolean {
  if (typed === meant || Math.abs(typed.length - meant.length) > 3) return false;
  const [typedWords, meantWords] = [wordsOf(typed), wordsOf(meant)];
  const [wrong, right] = [typedWords.join(""), meantWords.join("")];
  if (wrong === right) return true;
  if (wrong.replace(/\D/g, "") !== right.replace(/\D/g, "") || right.length < 3) return false;
  let at = 0;
  while (wrong[at] === right[at]) at++;
  const isSameFrom = (inWrong: number, inRight: number): boolean =>
    wrong.slice(inWrong) === right.slice(inRight);

  if (wrong[at] === right[at + 1] && wrong[at + 1] === right[at] && isSameFrom(at + 2, at + 2)) return true;
  if (isSameFrom(at + 1, at)) return wrong[at] === wrong[at - 1] || isSafeToChange(typedWords, at, 5);
  if (isSameFrom(at, at + 1)) return right[at] === right[at - 1] || isSafeToChange(meantWords, at, 4);
  if (!isSameFrom(at + 1, at + 1)) return false;
  return isSafeToChange(meantWords, at, areNeighbours(wrong[at] ?? "", right[at] ?? "") ? 4 : 6);
}

/** Whether `typed` is a letter or two from `meant`, without being a name of the same family. */
export function isClose(typed: string, meant: string): boolean {
  const most = typed.replace(/\.\w+$/, "").length >= 8 ? 2 : 1;
  const isLongEnough = Math.min(typed.search(/\.|$/), meant.search(/\.|$/)) >= 4;
  return (
    isLongEnough && typed[0] === meant[0] && distance(typed, meant) <= most && !areSiblings(typed, meant)
  );
}

/** Whether two names share their first or last words, and what is left of them is not alike. */
export function areSiblings(one: string, other: string): boolean {
  const [left, right] = [wordsOf(one), wordsOf(other)];
  const count = left.length;
  while (left.length > 0 && left[0] === right[0]) for (const words of [left, right]) words.shift();
  while (left.length > 0 && left.at(-1) === right.at(-1)) for (const words of [left, right]) words.pop();
  // A habit from C, as in uint8_t.
  const hasTypeSuffix = one === `${other}_t`;
  if (left.length === count || hasTypeSuffix || isSlip(one, other)) return false;
  const rests = [left.join(""), right.join("")] as const;
  return distance(...rests) > Math.min(...rests.map((rest) => rest.length)) / 4;
}

/** Another letter in a short word, in an abbreviation such as gprs, or at the start of most, makes another word. */
function isSafeToChange(words: readonly string[], at: number, shortest: number): boolean {
  let start = 0;
  for (const word of words) {
    const { length } = word;
    if (at < start + length) return !ABBREVIATION.test(word) && length >= (at === start ? 7 : shortest);
    start += length;
  }
  return false;
}

function areNeighbours(one: string, other: string): boolean {
  const [row, otherRow] = [one, other].map((key) => KEY_ROWS.findIndex((keys) => keys.includes(key)));
  if (row === undefined || otherRow === undefined || row < 0 || otherRow < 0) return false;
  // Each row starts half a key to the right of the one above.
  const across = (key: string, index: number): number => (KEY_ROWS[index] ?? "").indexOf(key) + index / 2;
  return Math.abs(row - otherRow) <= 1 && Math.abs(across(one, row) - across(other, otherRow)) <= 1;
}

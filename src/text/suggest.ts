import { distance } from "fastest-levenshtein";
import type { Details, Span } from "./diagnostic.ts";
import { areSiblings } from "./slip.ts";

const MOST_LISTED = 8;

/** The candidate that `typed` is most likely a slip for, if any is close enough. */
export function nearest(typed: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - typed.length) >= bestDistance) continue;
    const edits = distance(typed.toLowerCase(), candidate.toLowerCase());
    if (
      edits < bestDistance &&
      edits < typed.length &&
      candidate !== typed &&
      !areSiblings(typed, candidate)
    ) {
      best = candidate;
      bestDistance = edits;
    }
  }
  return best;
}

export function shortList(items: readonly string[], most: number = MOST_LISTED): string {
  const more = items.length > most ? `, and ${items.length - most} more` : "";
  return items.slice(0, most).join(", ") + more;
}

/** A note and a fix for the near match of the text at `span`; failing that, a list of what there is. */
export function didYouMean(typed: string, span: Span, candidates: Iterable<string>): Details {
  const choices = [...new Set(candidates)];
  const match = nearest(typed, choices);
  if (match === undefined) {
    return { notes: choices.length > 0 ? [{ message: `the choices are: ${shortList(choices)}` }] : [] };
  }
  const cause = match.toLowerCase() === typed.toLowerCase() ? " Upper and lower case matter." : "";
  return {
    notes: [{ message: `did you mean '${match}'?${cause}` }],
    fix: { title: `Change to '${match}'`, span, replacement: match },
  };
}

import { split } from "shlex";
import { fail } from "./diagnostic.ts";

/** The words that a shell would make of `text`, or why it cannot be split without one. */
export function splitWords(text: string): string[] | { readonly reason: string } {
  if (/^[\w./=+:,-]+$/.test(text)) return [text];
  if (text.replace(/'[^']*'|\\./g, "").includes("`")) {
    return {
      reason: "commands in backquotes are not run; run the command first, and pass its output in a variable",
    };
  }
  try {
    return split(text);
  } catch {
    return { reason: "a quote is not closed" };
  }
}

/** For the values of `-C`, `-X` and `-L`, which are joined by spaces and then split. */
export function splitFlags(text: string): string[] {
  const words = splitWords(text);
  return Array.isArray(words)
    ? words
    : fail("invalid-flags", `cannot split the flags ${text}: ${words.reason}`);
}

import { split } from "shlex";
import { fail } from "./diagnostic.ts";

/** An escaped character, or text in quotes that are closed. */
const PROTECTED = /\\.|'[^']*'|"(?:\\.|[^"\\])*"/gs;

/** The words that a shell would make of `text`, or why it cannot be split without one. */
export function splitWords(text: string): string[] | { readonly reason: string } {
  if (/^[\w./=+:,-]+$/.test(text)) return [text];
  if (hasBackquotes(text)) {
    return {
      reason: "commands in backquotes are not run; run the command first, and pass its output in a variable",
    };
  }
  try {
    return split(text.replace(PROTECTED, withoutNeedlessEscapes));
  } catch {
    return { reason: "a quote is not closed" };
  }
}

function hasBackquotes(text: string): boolean {
  const live = text.replace(PROTECTED, (piece) => (piece.startsWith('"') ? piece.replace(/\\./gs, "") : ""));
  return live.includes("`");
}

/** Between double quotes a shell drops the backslash before these two, which shlex would keep. */
function withoutNeedlessEscapes(piece: string): string {
  return piece.startsWith('"') ? piece.replace(/\\([$`])|(\\.)/gs, "$1$2") : piece;
}

/** What to write after `before` for a shell to read `text` as it is, whichever quotes are open there. */
export function escapeAfter(before: string, text: string): string {
  const openQuote = /['"]/.exec(before.replace(PROTECTED, ""))?.[0];
  if (openQuote === "'") return text.replaceAll("'", "'\\''");
  return text.replace(openQuote ? /["\\$`]/g : /[\s'"\\$`;&|<>()*?[\]{}#]/g, "\\$&");
}

/** One word for a shell. It has backslashes rather than quotes, since messages put quotes around commands. */
export function shellWord(text: string): string {
  if (text === "") return '""';
  return text.replace(/[^\w./=+:,@%\u0080-\uffff-]|^=/g, (special) =>
    special === "\n" ? "$'\\n'" : `\\${special}`,
  );
}

/** A command as a message names it: what stands between the outer quotes can be pasted into a shell. */
export function commandHint(...words: readonly string[]): string {
  return `'${words.map(shellWord).join(" ")}'`;
}

/** The same, for a command that has to run in `folder`. */
export function commandHintIn(folder: string, ...words: readonly string[]): string {
  return `'(cd ${shellWord(folder)} && ${words.map(shellWord).join(" ")})'`;
}

/** For the values of `-C`, `-X` and `-L`, which are joined by spaces and then split. */
export function splitFlags(text: string): string[] {
  const words = splitWords(text);
  return Array.isArray(words)
    ? words
    : fail("invalid-flags", `cannot split the flags ${text}: ${words.reason}`);
}

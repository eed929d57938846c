import type { Command } from "commander";
import { candidatesFor } from "./candidates.ts";

/**
 * Answers the shell's script: a line that says which paths to offer, then a line for each word, with a tab before
 * its description. `commandFor` gives the tool's command for those words.
 */
export async function answerShell(
  pieces: readonly string[],
  commandFor: (words: readonly string[]) => Command | Promise<Command>,
): Promise<void> {
  const words = rejoined(pieces);
  const { paths, words: offered } = await candidatesFor(await commandFor(words), words);
  const lines = offered.map(([word, description = ""]) => `${word}\t${description}`);
  process.stdout.write(`${[paths, ...lines].join("\n")}\n`);
}

/** Bash cuts words at each `=` and `:`, and leaves their quoting in. */
function rejoined(pieces: readonly string[]): string[] {
  const words: string[] = [];
  const isCut = (piece: string = ""): boolean => /^[=:]+$/.test(piece);
  for (const [index, piece] of pieces.entries()) {
    const continues = isCut(piece) || (isCut(pieces[index - 1]) && piece !== "");
    words.push((continues ? (words.pop() ?? "") : "") + piece.replace(/\\(.)|["']/gs, "$1"));
  }
  return words;
}

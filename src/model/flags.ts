import { strayDollar } from "../syntax/definition/cursor.ts";
import type { Section, Word } from "../syntax/definition/tree.ts";
import { error } from "../text/diagnostic.ts";
import { escapeAfter, splitWords } from "../text/shell.ts";
import { expand } from "./paths.ts";
import type { Reader } from "./reader.ts";
import { wordsOf } from "./settings.ts";
import type { Flags } from "./types.ts";

/**
 * Flags are split as a shell would split them. A component's or module's keep their quotes until then, so a
 * quoted one stays whole. A system's lose them first, so one string can hold several flags.
 */
export function readFlags(sections: readonly Section[], quotes: "kept" | "removed", reader: Reader): Flags {
  const read = (name: string): string[] => {
    return wordsOf(sections, name, reader).flatMap((word) => splitFlag(word, quotes, reader));
  };
  return { c: read("cflags"), cxx: read("cxxflags"), link: read("ldflags") };
}

/** A folder with spaces or quotes in its name stays one word of these commands. */
export function readExternalBuild(sections: readonly Section[], reader: Reader): string[] {
  return wordsOf(sections, "externalBuild", reader).map((word) => expand(word, reader, escapeAfter));
}

function splitFlag(word: Word, quotes: "kept" | "removed", reader: Reader): string[] {
  const problem = strayDollar(word);
  if (problem) reader.report(problem);
  const { scope } = reader;
  const text = quotes === "kept" ? word.text : scope.unquote(word.text);
  const words = splitWords(scope.substitute({ ...word, text }, escapeAfter));
  if (Array.isArray(words)) return words.filter(Boolean);
  reader.report(error("invalid-flags", `cannot split this into flags: ${words.reason}`, word.span));
  return [];
}

import { readFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import { statOf } from "../../host/stamp.ts";

/** A plain name for the rule's target spares the reader from finding where an odd file name ends. */
export function depfileFlags(path: string): string[] {
  return ["-MD", "-MT", "object", "-MF", path];
}

/** Has GNU `as` list the files of `.incbin` and `.include`, which the compiler never sees. */
export function assemblerDepfileFlags(path: string): string[] {
  return ["-Xassembler", `--MD=${path}`];
}

/** The files that a compiler's `-MD` lists, in the Makefile syntax of gcc and clang. */
export function parseDepfile(text: string): string[] {
  const rule = text.replace(/\\\r?\n/g, " ").split("\n", 1)[0] ?? "";
  const words =
    rule.slice(rule.indexOf(": ") + 1).match(/(?:(?:\\\\)*\\[ \t]|\\+(?![\\ \t])|[^ \t])+/g) ?? [];
  return words.map((word) => {
    if (!/[\\$]/.test(word)) return word;
    // Backslashes are doubled only where they come before a blank.
    const unescaped = word.replace(/((?:\\\\)*)\\([ \t])/g, (_, pairs: string, blank: string) => {
      return pairs.slice(pairs.length / 2) + blank;
    });
    return unescaped.replaceAll("\\#", "#").replaceAll("$$", "$");
  });
}

/** The files as the tool spelt them; nothing if it wrote no list. */
export function readDepfile(path: string): string[] | undefined {
  return statOf(path) && parseDepfile(readFileSync(path, "utf8"));
}

/** A `..` stays, since after a link it leads elsewhere than its text suggests. */
export function fromFolder(folder: string, path: string): string {
  return isAbsolute(path) ? path : `${folder}/${path}`;
}

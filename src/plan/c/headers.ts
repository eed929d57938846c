import { readFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import type { Lookups } from "../../execute/step.ts";
import { isWithin } from "../../text/paths.ts";

/** Where a compiler looks for headers. */
export interface HeaderSearch {
  /** Those on its command line, and that of the source. */
  readonly folders: readonly string[];
  readonly systemFolders: readonly string[];
}

/** A way to cut a header's path in two. */
interface Spelling {
  readonly folder: string;
  readonly name: string;
}

const knownSpellings = new Map<string, Spelling[]>();

/** Neither shows in a depfile: a header that was asked after and not included, and a file that `as` reads. */
const UNLISTED_FILE = /__has_include(?:_next)?\s*\(\s*["<]([^">]+)|\.incbin\s+\\"([^"\\]+)/g;

/** A plain name for the rule's target spares the reader from finding where an odd file name ends. */
export function depfileFlags(path: string): string[] {
  return ["-MD", "-MT", "object", "-MF", path];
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

export function readDepfile(path: string, cwd: string): string[] {
  return parseDepfile(readFileSync(path, "utf8")).map((file) => (isAbsolute(file) ? file : `${cwd}/${file}`));
}

/**
 * A depfile does not say how each header was spelled, or who included it. So every spelling that could have led
 * to it is sought in every folder where a search could have started.
 */
export function headerLookups({ folders, systemFolders }: HeaderSearch, headers: readonly string[]): Lookups {
  const allFolders = new Set([...folders, ...systemFolders]);
  const systemSet = new Set(systemFolders);
  const names = new Set<string>();
  const includers = new Set<string>();
  for (const header of headers) {
    const spellings = spellingsOf(header);
    let isOfSystem = false;
    for (const { folder, name } of spellings) {
      if (allFolders.has(folder)) names.add(name);
      isOfSystem ||= systemSet.has(folder);
    }
    if (!isOfSystem && spellings[0]) includers.add(spellings[0].folder);
  }
  return { folders: [...allFolders, ...includers], names };
}

/** Innermost folder first. Remembered, since every compile asks about the same few hundred headers. */
function spellingsOf(header: string): readonly Spelling[] {
  let spellings = knownSpellings.get(header);
  if (!spellings) {
    spellings = [];
    for (let end = header.lastIndexOf("/"); end > 0; end = header.lastIndexOf("/", end - 1)) {
      spellings.push({ folder: header.slice(0, end), name: header.slice(end + 1) });
    }
    knownSpellings.set(header, spellings);
  }
  return spellings;
}

/** Every path at which a file that a depfile would not list is, or could appear. */
export function unlistedFiles(search: HeaderSearch, texts: Iterable<string>, cwd: string): string[] {
  const paths = new Set<string>();
  for (const text of texts) {
    for (const [, header, data] of text.matchAll(UNLISTED_FILE)) {
      const name = header ?? data ?? "";
      const folders = [...search.folders, ...(header ? search.systemFolders : [cwd])];
      for (const folder of folders) paths.add(isAbsolute(name) ? name : `${folder}/${name}`);
    }
  }
  return [...paths];
}

export function isSystemHeader({ systemFolders }: HeaderSearch, header: string): boolean {
  return systemFolders.some((folder) => isWithin(folder, header));
}

export function hasUnlistedFiles(text: string): boolean {
  return text.search(UNLISTED_FILE) >= 0;
}

import { basename, dirname, extname, isAbsolute, join, resolve } from "node:path";
import { type Diagnostic, error, type Note, type Span } from "./diagnostic.ts";
import type { FileKind, Files } from "./files.ts";
import { Source } from "./source.ts";
import { nearest } from "./suggest.ts";

export interface Search {
  /** In words, such as "source file". */
  readonly what: string;
  readonly name: string;
  readonly folders: readonly string[];
  readonly span?: Span;
  /** Tried in turn, each in all folders. */
  readonly suffixes?: readonly string[];
  readonly kind?: FileKind;
  /** Variables in the name that had no value. */
  readonly unset?: readonly string[];
  /** What to do about a file that lies in a folder which is not searched. */
  readonly remedy?: string;
  /** After a miss, do not look for what may have been meant. */
  readonly isBrief?: boolean;
}

const MOST_FOLDERS_SHOWN = 12;
const MOST_FOLDERS_VISITED = 400;

/** The first match, or an error that says where we looked and what lies nearby. */
export function findFile(files: Files, search: Search): string | Diagnostic {
  return locate(files, search) ?? notFound(files, search);
}

export function locate(
  files: Files,
  search: Pick<Search, "name" | "folders"> & Partial<Search>,
): string | undefined {
  const { name, suffixes = [""], kind = "file" } = search;
  for (const suffix of suffixes) {
    for (const folder of foldersOf(search)) {
      const path = resolve(folder, name + suffix);
      if (files.kind(path) === kind) return path;
    }
  }
  return undefined;
}

export function readSource(files: Files, path: string, span?: Span): Source | Diagnostic {
  const source = files.read(path);
  return source instanceof Source ? source : error("unreadable-file", `'${path}' ${source.reason}`, span);
}

function foldersOf({ name, folders }: Pick<Search, "name" | "folders">): readonly string[] {
  return isAbsolute(name) ? ["/"] : folders;
}

/** For a search that has failed. */
export function notFound(files: Files, search: Search): Diagnostic {
  const { what, name, span, unset = [] } = search;
  const notes: Note[] = unset.map((variable) => ({ message: `$${variable} is not set` }));
  const folders = [...new Set(foldersOf(search))];
  if (!isAbsolute(name)) {
    const more =
      folders.length > MOST_FOLDERS_SHOWN ? `, and ${folders.length - MOST_FOLDERS_SHOWN} more` : "";
    notes.push({ message: `looked in: ${folders.slice(0, MOST_FOLDERS_SHOWN).join(", ")}${more}` });
  }
  const occupied = folders
    .map((folder) => resolve(folder, name))
    .find((path) => files.kind(path) !== "missing");
  const looksAround = !occupied && !search.isBrief;
  const elsewhere = looksAround ? findNearby(files, search) : undefined;
  const similar = looksAround && !elsewhere ? findSimilar(files, search) : undefined;
  if (occupied) notes.push({ message: `'${occupied}' exists, but is no ${what}` });
  if (elsewhere)
    notes.push({ message: `there is one at '${elsewhere}'${search.remedy ? `; ${search.remedy}` : ""}` });
  if (similar) notes.push({ message: `did you mean '${similar}'?` });
  const isWrittenAsIs = span && span.end - span.start === name.length;
  const fix =
    similar && isWrittenAsIs ? { title: `Change to '${similar}'`, span, replacement: similar } : undefined;
  return error("file-not-found", `cannot find ${what} '${name}'`, span, { notes, fix });
}

/** The name with a slip in its last part mended. */
function findSimilar(files: Files, search: Search): string | undefined {
  const { name, suffixes = [""] } = search;
  const parent = name.slice(0, name.lastIndexOf("/") + 1);
  const siblings = foldersOf(search).flatMap((folder) => files.list(resolve(folder, parent)));
  const stems = siblings.map((sibling) => {
    const suffix = suffixes.find((candidate) => candidate && sibling.endsWith(candidate));
    return suffix ? sibling.slice(0, -suffix.length) : sibling;
  });
  const match = nearest(
    name.slice(parent.length),
    stems.filter((stem) => [extname(stem), ""].includes(extname(name))),
  );
  return match && locate(files, { ...search, name: parent + match }) ? parent + match : undefined;
}

/** Looks outwards from the file that names it, nearest folders first, and only so far. */
function findNearby(files: Files, search: Search): string | undefined {
  const home = search.span ? dirname(search.span.file) : search.folders[0];
  if (home === undefined) return undefined;
  const visited = new Set<string>();
  for (const top of [home, dirname(home), dirname(dirname(home))]) {
    const queue = dirname(dirname(top)) === dirname(top) ? [] : [top];
    for (const folder of queue) {
      if (visited.has(folder)) continue;
      if (visited.add(folder).size > MOST_FOLDERS_VISITED) return undefined;
      const found = locate(files, { ...search, name: basename(search.name), folders: [folder] });
      if (found) return found;
      for (const child of files.list(folder)) {
        const isPlain = !/^(?:[._]|node_modules$)|\.\w+$/.test(child);
        if (isPlain && files.kind(join(folder, child)) === "directory") queue.push(join(folder, child));
      }
    }
  }
  return undefined;
}

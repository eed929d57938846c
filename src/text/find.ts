import { extname, isAbsolute, resolve } from "node:path";
import { type Diagnostic, error, type Note, type Search, type Span } from "./diagnostic.ts";
import type { Files } from "./files.ts";
import { isSlip } from "./slip.ts";
import { Source } from "./source.ts";
import { shortList } from "./suggest.ts";

export type { Search };

const MOST_FOLDERS_SHOWN = 3;

/** The first match, or an error that says where we looked and what may have been meant. */
export function findFile(files: Files, search: Search): string | Diagnostic {
  const found = locate(files, search);
  if (found !== undefined) return found;
  const problem = notFound(search);
  const meant = mendSlip(files, search);
  const notes = meant === undefined ? [] : [{ message: `did you mean '${meant}'?` }];
  return { ...problem, notes: [...(problem.notes ?? []), ...notes] };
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

export function foldersOf({ name, folders }: Pick<Search, "name" | "folders">): readonly string[] {
  return isAbsolute(name) ? ["/"] : folders;
}

/** For a search that has failed. It looks no further, since some misses are never reported. */
export function notFound(search: Search): Diagnostic {
  const { what, name, span, folders } = search;
  const notes = isAbsolute(name) ? [] : lookedIn(folders);
  return { ...error("file-not-found", `cannot find ${what} '${name}'`, span, { notes }), search };
}

export function lookedIn(folders: readonly string[]): Note[] {
  const quoted = Array.from(new Set(folders), (folder) => `'${folder}'`);
  return quoted.length > 0 ? [{ message: `looked in: ${shortList(quoted, MOST_FOLDERS_SHOWN)}` }] : [];
}

/** The name with a slip in its last part mended, if there is just one way to do that. */
export function mendSlip(files: Files, search: Search): string | undefined {
  const { name, suffixes = [""] } = search;
  const parent = name.slice(0, name.lastIndexOf("/") + 1);
  const typed = name.slice(parent.length);
  const siblings = foldersOf(search).flatMap((folder) => files.list(resolve(folder, parent)));
  const candidates = siblings.map((sibling) => {
    const suffix = suffixes.find((each) => each && sibling.endsWith(each));
    return suffix ? sibling.slice(0, -suffix.length) : sibling;
  });
  const matches = [...new Set(candidates)].filter((candidate) => {
    // main.h is not meant by main.c.
    const isSameType = extname(candidate).toLowerCase() === extname(typed).toLowerCase();
    return isSameType && isSlip(typed, candidate) && locate(files, { ...search, name: parent + candidate });
  });
  return matches.length === 1 ? parent + matches[0] : undefined;
}

import { extname, isAbsolute, resolve } from "node:path";
import { type Diagnostic, error, type Note, type Search, type Span } from "./diagnostic.ts";
import type { Files } from "./files.ts";
import { isClose, isSlip } from "./slip.ts";
import { Source } from "./source.ts";
import { shortList } from "./suggest.ts";

export type { Search };

const MOST_FOLDERS_SHOWN = 3;

/** The first match, or an error that says where we looked and what may have been meant. */
export function findFile(files: Files, search: Search): string | Diagnostic {
  const found = locate(files, search);
  if (found !== undefined) return found;
  const problem = notFound(search);
  const meant = nearMiss(files, search)?.name;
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

export interface NearMiss {
  readonly name: string;
  /** It is the only name that one slip of the keys explains. Otherwise it is worth a note, but no fix. */
  readonly isSure: boolean;
}

/** The name with its last part changed to that of a file which is there. */
export function nearMiss(files: Files, search: Search): NearMiss | undefined {
  const { name, suffixes = [""] } = search;
  const parent = name.slice(0, name.lastIndexOf("/") + 1);
  const typed = name.slice(parent.length);
  const siblings = foldersOf(search).flatMap((folder) => files.list(resolve(folder, parent)));
  const stems = siblings.map((sibling) => {
    const suffix = suffixes.find((each) => each && sibling.endsWith(each));
    return suffix ? sibling.slice(0, -suffix.length) : sibling;
  });
  // main.h is not meant by main.c.
  const candidates = [...new Set(stems)].filter(
    (stem) => extname(stem).toLowerCase() === extname(typed).toLowerCase(),
  );
  const exists = (stem: string): boolean => locate(files, { ...search, name: parent + stem }) !== undefined;
  const slips = candidates.filter((stem) => isSlip(typed, stem) && exists(stem));
  const [match] =
    slips.length > 0 ? slips : candidates.filter((stem) => isClose(typed, stem) && exists(stem));
  return match === undefined ? undefined : { name: parent + match, isSure: slips.length === 1 };
}

import { basename, dirname, extname, join, resolve } from "node:path";
import type { Model } from "../model/types.ts";
import type { Files } from "../text/files.ts";
import { isWithin } from "../text/paths.ts";
import { Source } from "../text/source.ts";
import { loadProject } from "./load.ts";
import type { Project, ProjectOptions } from "./types.ts";

const MOST_LEVELS_UP = 8;
const MOST_LEVELS_DOWN = 3;
const MOST_FOLDERS = 600;
/** Of systems, and again of apps. */
const MOST_LOADED = 12;

const NEVER_SEARCHED = /^(?:[._]|node_modules$|build$)/;
const PLAIN_FILE = /\.(?:[chaos]|cpp|so|api|[cm]def|sinc|txt|md|sh|py|json)$/;

export interface Owner {
  /** An .sdef or an .adef. */
  readonly path: string;
  readonly project: Project;
}

export interface OwnerSearch extends Omit<ProjectOptions, "subject"> {
  /** Folders to look in after those around the file. */
  readonly alsoIn?: readonly string[];
  /** How a candidate is read, if not by `loadProject` with these options. */
  readonly load?: (path: string) => Promise<Project>;
}

/**
 * The first system of the project file that reads `file`, or else the nearest system or app that does. A part
 * checked alone lacks its system's search paths, variables and servers. An .sdef has no owner.
 */
export async function findOwner(file: string, search: OwnerSearch): Promise<Owner | undefined> {
  const { files, cwd } = search;
  const path = resolve(cwd, file);
  if (path.endsWith(".sdef")) return undefined;
  const load =
    search.load ??
    ((root: string): Promise<Project> => loadProject({ ...search, subject: { kind: "file", path: root } }));
  const ownerAt = async (candidate: string): Promise<Owner | undefined> => {
    const project = await load(candidate);
    return filesOf(project.model, files).has(files.realPath(path)) ? { path: candidate, project } : undefined;
  };
  for (const system of search.projectFile?.systems ?? []) {
    const owner = system === path ? undefined : await ownerAt(system);
    if (owner) return owner;
  }
  const nearby = definitionsAround(path, search);
  for (const suffix of path.endsWith(".adef") ? [".sdef"] : [".sdef", ".adef"]) {
    const candidates = nearby.filter((candidate) => candidate.endsWith(suffix));
    for (const candidate of likeliestFirst(candidates, path, files).slice(0, MOST_LOADED)) {
      const owner = await ownerAt(candidate);
      if (owner) return owner;
    }
  }
  return undefined;
}

/** The real paths of the definition and .api files that a model was read from. */
export function filesOf({ definitionFiles, apis }: Model, files: Files): Set<string> {
  return new Set([...definitionFiles, ...apis.map((api) => api.path)].map((path) => files.realPath(path)));
}

/** Those that name the file, then those in a folder above it, then the rest. */
function likeliestFirst(candidates: readonly string[], path: string, files: Files): string[] {
  const name = path.endsWith(".cdef") ? basename(dirname(path)) : basename(path, extname(path));
  const ranked = candidates.map((candidate) => {
    const source = files.read(candidate);
    const namesIt = source instanceof Source && source.text.includes(name);
    const isAbove = isWithin(dirname(candidate), path);
    return { candidate, rank: 2 * Number(namesIt) + Number(isAbove) };
  });
  return ranked.sort((left, right) => right.rank - left.rank).map(({ candidate }) => candidate);
}

/** Systems and apps, nearest first. However many folders lie beside the way up, each one on it is read. */
function definitionsAround(path: string, { files, variables, alsoIn = [] }: OwnerSearch): string[] {
  const visited = new Set<string>();
  const found = new Set<string>();
  for (const top of [...foldersAbove(path, files), ...alsoIn]) {
    // Below these lie other people's projects.
    const isShared =
      top === variables.HOME || (dirname(dirname(top)) === dirname(top) && !alsoIn.includes(top));
    const queue = [{ folder: top, depth: isShared ? MOST_LEVELS_DOWN : 0 }];
    for (const { folder, depth } of queue) {
      if (folder !== top && (visited.has(folder) || visited.size >= MOST_FOLDERS)) continue;
      visited.add(folder);
      for (const name of files.list(folder)) {
        if (/\.[as]def$/.test(name)) found.add(join(folder, name));
        else if (depth < MOST_LEVELS_DOWN && !NEVER_SEARCHED.test(name) && !PLAIN_FILE.test(name)) {
          queue.push({ folder: join(folder, name), depth: depth + 1 });
        }
      }
    }
  }
  return [...found];
}

/** Up to the root of the repository. A submodule's `.git` is a file, so its parent project is reached too. */
function foldersAbove(path: string, files: Files): string[] {
  const folders: string[] = [];
  for (let folder = dirname(path); folders.length < MOST_LEVELS_UP; folder = dirname(folder)) {
    folders.push(folder);
    if (folder === dirname(folder) || files.kind(join(folder, ".git")) === "directory") break;
  }
  return folders;
}

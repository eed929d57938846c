import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { decode, isUnicode } from "./decode.ts";
import { Source } from "./source.ts";

const MAX_TEXT_BYTES: number = 4 * 1024 * 1024;

/** Of what a path leads to, symlinks followed. */
export type FileKind = "file" | "directory" | "special" | "missing";

/** Why a file could not be read, in words that follow its name. */
export interface Unreadable {
  readonly reason: string;
}

/**
 * All that the stages before `execute` may know of the disk. The editor lays its buffers over it, and a build
 * records the answers to learn what its plan came from. Paths are absolute, and no method throws.
 */
export interface Files {
  kind(path: string): FileKind;
  read(path: string): Source | Unreadable;
  /** Sorted names; none if the folder cannot be read. */
  list(path: string): readonly string[];
  /** The path itself if it leads nowhere. */
  realPath(path: string): string;
}

/** A view of the disk that asks each question once, so one run sees one version of each file. */
export function diskFiles(): Files {
  return { kind: once(kindOf), read: once(readSource), list: once(listFolder), realPath: once(realPathOf) };
}

/** Absent if the file cannot be read. */
export function textOf(path: string, files: Files): string | undefined {
  const source = files.read(path);
  return source instanceof Source ? source.text : undefined;
}

function once<T>(ask: (path: string) => T): (path: string) => T {
  const answers = new Map<string, T>();
  return (path) => {
    const answer = answers.get(path) ?? ask(path);
    answers.set(path, answer);
    return answer;
  };
}

function kindOf(path: string): FileKind {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return "missing";
    if (stats.isFile()) return "file";
    return stats.isDirectory() ? "directory" : "special";
  } catch {
    return "missing";
  }
}

function readSource(path: string): Source | Unreadable {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) return { reason: "is not a regular file" };
    if (stats.size > MAX_TEXT_BYTES) return { reason: `is over the limit of ${MAX_TEXT_BYTES >> 20} MiB` };
    const bytes = readFileSync(path);
    return new Source(path, decode(bytes), !isUnicode(bytes));
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    return { reason: code === "ENOENT" ? "does not exist" : `cannot be read (${code})` };
  }
}

function listFolder(path: string): readonly string[] {
  try {
    return readdirSync(path).sort();
  } catch {
    return [];
  }
}

function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

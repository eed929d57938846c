import { dirname, join, relative } from "node:path";
import { type Files, textOf } from "../../text/files.ts";
import { isWithin } from "../../text/paths.ts";
import { findHeaderFolder } from "../../toolchain/release.ts";
import { PROJECT_FILE } from "../file/find.ts";

const MOST_FOLDERS = 5000;
const MOST_LEVELS_GUESSED = 4;

const NEVER_ENTERED = /^(?:\.|_build|(?:build|node_modules|leaf-data)$)/;
/** Spares asking the disk about each file. */
const PLAIN_FILE = /.\.[A-Za-z+]{1,4}$/;
const FOR_TESTS = /(?:^|\/)(?:(?:unit[_-]?)?test|stub|mock|fake)s?(?:\/|$)/i;
const SIGN_OF_A_TOP = /\.[as]def$|^(?:apps|components|interfaces)$/;

/**
 * The top of the project that `folder` lies in: that of its git repository, or the folder of its project file.
 * An unpacked archive has neither, and is known by its layout.
 */
export function topOf(folder: string, files: Files, home: string | undefined): string {
  const above: string[] = [];
  // Below the home folder and the root lie other projects.
  for (let each = folder; each !== home && each !== dirname(each); each = dirname(each)) above.push(each);
  const has = (top: string, name: string): boolean => files.kind(join(top, name)) !== "missing";
  const isSubmodule = (top: string): boolean =>
    above.some((outer) => isWithin(outer, top) && submodulesOf(outer, files).includes(top));
  const marked =
    above.find((top) => has(top, ".git") && !isSubmodule(top)) ?? above.find((top) => has(top, PROJECT_FILE));
  if (marked) return marked;
  const guesses = above.slice(0, MOST_LEVELS_GUESSED).filter((top) => dirname(top) !== "/");
  const holds = (top: string, pattern: RegExp): boolean => files.list(top).some((name) => pattern.test(name));
  return (
    guesses.find((top) => holds(top, /\.sdef$/)) ??
    guesses.findLast((top) => holds(top, SIGN_OF_A_TOP)) ??
    folder
  );
}

/** Whether the way from `start` to `folder` enters one for tests, whose files stand in for real ones of the same names. */
export function leadsIntoTests(start: string, folder: string): boolean {
  return FOR_TESTS.test(relative(start, folder));
}

export function submodulesOf(top: string, files: Files): string[] {
  const path = join(top, ".gitmodules");
  const text = (files.kind(path) === "file" && textOf(path, files)) || "";
  return Array.from(text.matchAll(/^\s*path\s*=\s*(.*\S)/gm), ([, folder = ""]) => join(top, folder));
}

/** The names below one folder, without what builds made, other repositories, and copies of Legato. */
export class Tree {
  readonly top: string;
  readonly #files: Files;
  #byName?: Map<string, string[]>;

  constructor(top: string, files: Files) {
    this.top = top;
    this.#files = files;
  }

  /** The files and folders of this name, shallowest first. */
  named(name: string): readonly string[] {
    return this.index().get(name) ?? [];
  }

  matching(pattern: RegExp): string[] {
    return [...this.index()].flatMap(([name, paths]) => (pattern.test(name) ? paths : [])).sort();
  }

  private index(): Map<string, string[]> {
    if (this.#byName) return this.#byName;
    const byName = new Map<string, string[]>();
    const queue = [this.top];
    for (const folder of queue) {
      for (const name of this.#files.list(folder)) {
        const path = join(folder, name);
        const paths = byName.get(name) ?? [];
        paths.push(path);
        byName.set(name, paths);
        const mayEnter = queue.length < MOST_FOLDERS && !NEVER_ENTERED.test(name) && !PLAIN_FILE.test(name);
        if (mayEnter && this.isOwnFolder(folder, name)) queue.push(path);
      }
    }
    this.#byName = byName;
    return byName;
  }

  /** A link leads to a neighbour, or to what is listed anyway. */
  private isOwnFolder(parent: string, name: string): boolean {
    const files = this.#files;
    const path = join(parent, name);
    if (files.kind(path) !== "directory" || files.realPath(path) !== join(files.realPath(parent), name))
      return false;
    const names = files.list(path);
    if (names.includes("framework") && findHeaderFolder(path, files)) return false;
    return !names.includes(".git") || submodulesOf(this.top, files).some((each) => isWithin(each, path));
  }
}

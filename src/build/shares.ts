// A build remembers who depends on each file, so that the next can tell which apps an edit reaches.

import type { Disk } from "../execute/disk.ts";
import { type FileVersion, versionOf } from "../execute/snapshot.ts";

/** A set of bits: these two, then one for each app of a system. */
export type Users = bigint;

/** Reading the project, planning, and all else that a build of some apps does not do again. */
export const PLAN: Users = 1n;
/** The steps that belong to no app. Every build goes through them. */
export const ROOT: Users = 2n;

export function appUser(index: number): Users {
  return 4n << BigInt(index);
}

/** The files that have the same users. */
export interface Share {
  /** In hexadecimal, as JSON has no such numbers. */
  readonly users: string;
  readonly sources: readonly FileVersion[];
  readonly products: readonly FileVersion[];
  /** Products that only lead to others, as JSON. They are most of a build's files, and seldom of interest. */
  readonly intermediates: string;
}

const INTERMEDIATE_FILE = /^\/(?:component\/|app\/[^/]+\/(?:obj|src)\/)/;
const INTERMEDIATE_FOLDER = /^\/component\/[0-9a-f]{32}(?:\/|$)/;

export function spellUsers(users: Users): string {
  return `0x${users.toString(16)}`;
}

export function intermediatesOf({ intermediates }: Share): FileVersion[] {
  return JSON.parse(intermediates) as FileVersion[];
}

export function isIntermediateFolder(path: string, workDir: string): boolean {
  return path.startsWith(workDir) && INTERMEDIATE_FOLDER.test(path.slice(workDir.length));
}

/** Files for which `usersOf` gives nobody are left out. */
export function sharesOf(disk: Disk, workDir: string, usersOf: (path: string) => Users): Share[] {
  const lists = new Map<Users, Record<Exclude<keyof Share, "users">, FileVersion[]>>();
  for (const file of disk.observations.values()) {
    const { path } = file;
    const users = usersOf(path);
    if (users === 0n) continue;
    const share = lists.get(users) ?? { sources: [], products: [], intermediates: [] };
    lists.set(users, share);
    const isIntermediate = path.startsWith(workDir) && INTERMEDIATE_FILE.test(path.slice(workDir.length));
    const list = !disk.products.has(path) ? "sources" : isIntermediate ? "intermediates" : "products";
    share[list].push(versionOf(file));
  }
  return Array.from(lists, ([users, share]) => {
    return { ...share, users: spellUsers(users), intermediates: JSON.stringify(share.intermediates) };
  });
}

import type { Stats } from "node:fs";
import { basename, dirname } from "node:path";
import { MISSING, namesIn, settlesAt, stampOf, statOf } from "../host/stamp.ts";
import type { Cache } from "./cache.ts";
import { digestOf, digestOfFile } from "./digest.ts";
import type { Answer } from "./question.ts";

/** One version of one file. */
export interface Fact {
  readonly path: string;
  readonly digest: string;
  /** While the file has this stamp, it has this digest. Empty if it was edited too recently to tell. */
  readonly stamp: string;
}

/** A fact as this build saw it. */
export interface Observation extends Fact {
  stamp: string;
  readonly stampSeen: string;
  /** A task that starts after this time reads this very version, unless the stamp changes. */
  readonly steadySince: number;
}

export interface Listing {
  readonly names: ReadonlySet<string>;
  /** While the folder has this stamp, it has the names that matter. Empty if that is not known. */
  stamp: string;
  /** Every name matters, and not only those that were sought. */
  isWhole: boolean;
  /** The paths that names lead to; empty if to nothing. */
  readonly answers: Map<Name, string>;
}

/** Each of the relative `names` is sought in each of the `folders`. */
export interface Lookups {
  readonly folders: Iterable<string>;
  readonly names: Iterable<string>;
}

/** A relative path that is sought. */
interface Name {
  readonly parts: readonly string[];
  readonly first: string;
}

/** Compilers and system libraries are this large. All work folders share what is known of them. */
const LARGE_FILE_BYTES: number = 1024 * 1024;

/** The build's view of the disk: it looks at each file once, and remembers all that it saw. */
export class Disk {
  readonly observations: Map<string, Observation> = new Map();
  readonly listings: Map<string, Listing> = new Map();
  /** Every name that was sought in any folder. */
  readonly sought: Set<string> = new Set();
  /** The files that this build made, or would have made had they not been up to date. */
  readonly products: Set<string> = new Set();
  /** Set when something changed after the build had looked at it. */
  isUnsteady = false;
  /** Set when a task may have read something that is not recorded here. */
  isInDoubt = false;
  /** What programs said, where no file tells. */
  readonly answers: Answer[] = [];
  #known?: (path: string) => Fact | undefined;
  #traced?: string[];
  readonly #names = new Map<string, Name>();
  readonly #cache: Cache;

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  /** Facts from an earlier build spare the hashing of files whose stamps are unchanged. */
  learn(known: (path: string) => Fact | undefined): void {
    this.#known = known;
  }

  /** Adds the path of each file that `work` looks at, or writes, to `paths`. */
  trace<T>(paths: string[], work: () => T): T {
    this.#traced = paths;
    try {
      return work();
    } finally {
      this.#traced = undefined;
    }
  }

  observe(path: string): Observation {
    this.#traced?.push(path);
    const seen = this.observations.get(path);
    if (seen) return seen;
    const now = Date.now();
    const stats = statOf(path);
    const stampSeen = stampOf(stats);
    const known = this.#known?.(path);
    const isKnown = known?.stamp === stampSeen;
    const isSettled = isKnown || settlesAt(stats) < now;
    const digest = isKnown ? known.digest : this.#digest(path, stats, isSettled);
    const steadySince = Math.min(now, settlesAt(stats));
    const observation = { path, digest, stamp: isSettled ? stampSeen : "", stampSeen, steadySince };
    this.observations.set(path, observation);
    return observation;
  }

  /** Takes note of a file that the build has just written. Nobody else edits it within the same tick. */
  wrote(path: string, knownDigest?: string): Observation {
    this.#traced?.push(path);
    const stats = statOf(path);
    const stamp = stampOf(stats);
    const digest = knownDigest ?? this.#digest(path, stats, false);
    const observation = { path, digest, stamp, stampSeen: stamp, steadySince: 0 };
    this.observations.set(path, observation);
    this.products.add(path);
    this.#addToListings(path);
    return observation;
  }

  /** Looks again, to see whether the file is still as it was observed. */
  stillHolds(observation: Observation): boolean {
    const now = Date.now();
    const stats = statOf(observation.path);
    if (stampOf(stats) !== observation.stampSeen) return false;
    if (observation.stamp) return true;
    if (this.#digest(observation.path, stats, false) !== observation.digest) return false;
    if (settlesAt(stats) < now) observation.stamp = observation.stampSeen;
    return true;
  }

  /** What `work` gives, which follows from `subject` and from the contents of the files, and is kept in the cache. */
  derive<T>(subject: string, paths: readonly string[], work: () => T): T {
    const files = paths.map((path) => this.observe(path));
    const key = digestOf(`derived ${subject} ${files.map(({ digest }) => digest).join()}`);
    const kept = this.#cache.read(key);
    if (kept) return JSON.parse(kept.toString()) as T;
    const value = work();
    if (files.every((file) => this.stillHolds(file))) this.#cache.write(key, JSON.stringify(value));
    return value;
  }

  /** For use after a command that may have written anywhere. */
  refresh(): void {
    for (const [path, observation] of this.observations) {
      if (this.stillHolds(observation)) continue;
      this.observations.delete(path);
      this.isUnsteady = true;
    }
    for (const [folder, { names: before, isWhole }] of this.listings) {
      const names = new Set(namesIn(folder));
      const [old, now] = [before, names].map((list) => namesThatMatter(list, isWhole, this.sought));
      this.isUnsteady ||= old !== now;
      this.listings.set(folder, { names, stamp: "", isWhole, answers: new Map() });
    }
  }

  /** The names in a folder, all of which the build then depends on. */
  list(folder: string): ReadonlySet<string> {
    const listing = this.#listing(folder);
    listing.isWhole = true;
    return listing.names;
  }

  /** Takes note of a folder that the build has just given these names, and no others. */
  filled(folder: string, names: Iterable<string>): void {
    this.listings.set(folder, {
      names: new Set([...names].sort()),
      stamp: "",
      isWhole: true,
      answers: new Map(),
    });
    this.products.add(folder);
  }

  /** Leaves it to the listings of their folders to show when missing files appear, and gives the files so left. */
  foldMissing(): Set<string> {
    const folded = new Set<string>();
    for (const { path, digest } of this.observations.values()) {
      if (digest !== MISSING || this.products.has(path)) continue;
      const name = basename(path);
      // A broken link has a name, and may be mended without a change to its folder.
      if (!isEntry(name) || this.listings.get(dirname(path))?.names.has(name) !== false) continue;
      this.sought.add(name);
      folded.add(path);
    }
    return folded;
  }

  /** The paths at which the names exist, folder by folder. */
  lookUp({ folders, names }: Lookups): string[] {
    const byFirstPart = new Map<string, Name[]>();
    for (const text of names) {
      const name = this.#nameOf(text);
      const group = byFirstPart.get(name.first);
      if (group) group.push(name);
      else byFirstPart.set(name.first, [name]);
    }
    const paths = new Set<string>();
    for (const folder of new Set(folders)) {
      const { names: present, answers } = this.#listing(folder);
      // Nearly all names are missing from nearly all folders, so only the shorter of the two lists is walked.
      const firstParts = present.size < byFirstPart.size ? [...present, ".", ".."] : byFirstPart.keys();
      for (const first of firstParts) {
        for (const name of byFirstPart.get(first) ?? []) {
          const known = answers.get(name);
          const path = known ?? this.#find(folder, name);
          if (known === undefined) answers.set(name, path);
          if (path !== "") paths.add(path);
        }
      }
    }
    return [...paths];
  }

  /** Goes down one folder at a time, so that a name such as `sys/types.h` mostly costs no system call. */
  #find(folder: string, { parts }: Name): string {
    let path = folder;
    for (const part of parts) {
      if (isEntry(part) && !this.#listing(path).names.has(part)) return "";
      path = `${path}/${part}`;
    }
    return path;
  }

  #nameOf(text: string): Name {
    let name = this.#names.get(text);
    if (!name) {
      const parts = text.split("/");
      name = { parts, first: parts[0] || "." };
      this.#names.set(text, name);
      for (const part of parts) this.sought.add(part);
    }
    return name;
  }

  #listing(folder: string): Listing {
    let listing = this.listings.get(folder);
    if (!listing) {
      const now = Date.now();
      const stats = statOf(folder);
      const stamp = settlesAt(stats) < now ? stampOf(stats) : "";
      listing = { names: new Set(stats ? namesIn(folder) : []), stamp, isWhole: false, answers: new Map() };
      this.listings.set(folder, listing);
    }
    return listing;
  }

  #addToListings(path: string): void {
    for (let entry = path; entry !== dirname(entry); entry = dirname(entry)) {
      const folder = dirname(entry);
      const listing = this.listings.get(folder);
      if (!listing || listing.names.has(basename(entry))) continue;
      const names = new Set([...listing.names, basename(entry)].sort());
      this.listings.set(folder, { names, stamp: "", isWhole: listing.isWhole, answers: new Map() });
    }
  }

  #digest(path: string, stats: Stats | undefined, isSettled: boolean): string {
    if (!stats) return MISSING;
    if (!stats.isFile()) return "not a file";
    try {
      if (!isSettled || stats.size < LARGE_FILE_BYTES) return digestOfFile(path);
      const key = digestOf(`digest ${stats.dev} ${stampOf(stats)}`);
      const remembered = this.#cache.read(key)?.toString();
      if (remembered) return remembered;
      const digest = digestOfFile(path);
      this.#cache.write(key, digest);
      return digest;
    } catch {
      // Whatever needs the file will say what is wrong with it.
      return "unreadable";
    }
  }
}

export function namesThatMatter(
  names: Iterable<string>,
  isWhole: boolean,
  sought: ReadonlySet<string>,
): string {
  return [...names].filter((name) => isWhole || sought.has(name)).join("/");
}

function isEntry(part: string): boolean {
  return part !== "" && part !== "." && part !== "..";
}

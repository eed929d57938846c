import { type Disk, namesThatMatter, type Observation } from "../execute/disk.ts";
import { type FileVersion, surroundingsHold, versionHolds } from "../execute/snapshot.ts";
import type { Variables } from "../host/variables.ts";
import { diskFiles } from "../text/files.ts";
import type { LastingEvent, Seen } from "./last-build.ts";
import { answersHold } from "./recorded-files.ts";
import { intermediatesOf, isIntermediateFolder, PLAN, type Share, type Users } from "./shares.ts";
import type { Reach } from "./survey.ts";

/** What a build of some apps takes over from the last build: the plan's own files, and all of the other apps. */
export class Leftovers {
  readonly reach: Reach;
  readonly events: readonly LastingEvent[];
  readonly #shares: readonly Share[];
  /** Of the files that this build has looked at too. */
  #usersByPath = new Map<string, Users>();

  constructor(reach: Reach) {
    const isLeft = (users: string): boolean => (BigInt(users) & ~reach.users) !== 0n;
    this.reach = reach;
    this.events = reach.last.events.filter(([, users]) => isLeft(users));
    this.#shares = reach.last.shares.filter(({ users }) => isLeft(users));
  }

  /**
   * Whether the files that both the model and the planned steps come from, such as .api files, are as the model has
   * them. Ask before any step runs, or what it makes of the old model would be recorded as made from the new file.
   */
  matchModel(disk: Disk): boolean {
    return this.#shares
      .filter(({ users }) => BigInt(users) & PLAN && BigInt(users) & this.reach.users)
      .every(({ sources }) => sources.every((version) => isVersionOf(version, disk.observe(version[0]))));
  }

  /**
   * Finishes the survey. The other apps' objects and generated code are passed over, since nothing will be made
   * of them; the next build that finds no edit looks at them.
   */
  areOnDisk(workDir: string, variables: Variables): boolean {
    const { last } = this.reach;
    const folders = last.folders.filter(([path]) => !isIntermediateFolder(path, workDir));
    return (
      this.#shares.every(({ users, sources, products }) => {
        return products.every(versionHolds) && (!(BigInt(users) & PLAN) || sources.every(versionHolds));
      }) &&
      answersHold(last.pathAnswers, diskFiles()) &&
      surroundingsHold({ ...last, folders }, variables)
    );
  }

  /** Whether this build saw, and left, everything just as the steps that it skips did. */
  agreeWith({ observations, listings }: Disk): boolean {
    const { last, users: planned } = this.reach;
    this.#usersByPath = new Map();
    for (const share of this.#shares) {
      const users = BigInt(share.users);
      const agrees = (version: FileVersion): boolean => {
        const [path] = version;
        const seen = observations.get(path);
        if (!seen) return true;
        this.#usersByPath.set(path, users | (this.#usersByPath.get(path) ?? 0n));
        return isVersionOf(version, seen);
      };
      // Only a step that works for one of a file's users can have written it.
      const lists = [share.sources, share.products, users & planned ? intermediatesOf(share) : []];
      if (!lists.every((list) => list.every(agrees))) return false;
    }
    const sought = new Set(last.sought);
    return last.folders.every(([path, , names, isWhole]) => {
      const listing = listings.get(path);
      return !listing || namesThatMatter(listing.names, isWhole, sought) === names;
    });
  }

  /** Whether a file is known to have these users already. Ask after `agreeWith`. */
  cover(path: string, users: Users): boolean {
    const known = this.#usersByPath.get(path);
    return known !== undefined && (users & ~known) === 0n;
  }

  /** Has this build's look at each folder serve the skipped steps too. Call it when its steps are done. */
  widen(disk: Disk): void {
    const { sought, folders } = this.reach.last;
    for (const name of sought) disk.sought.add(name);
    for (const [path, , , isWhole] of folders) if (isWhole && disk.listings.has(path)) disk.list(path);
  }

  /** `seen` is what this build has looked at. */
  joinedTo(seen: Seen): Seen {
    const { last } = this.reach;
    const listed = new Set(seen.folders.map(([path]) => path));
    return {
      shares: [...this.#shares, ...seen.shares],
      absent: [...new Set([...last.absent, ...seen.absent])],
      folders: [...last.folders.filter(([path]) => !listed.has(path)), ...seen.folders],
      sought: [...new Set([...last.sought, ...seen.sought])],
      answers: joined(last.answers, seen.answers),
      pathAnswers: joined(last.pathAnswers, seen.pathAnswers),
    };
  }
}

function isVersionOf([, stamp, digest]: FileVersion, seen: Observation): boolean {
  return seen.stampSeen === stamp && (digest === undefined || digest === seen.digest);
}

/** If two answers to one question differ, both stay, and the next build finds one of them wrong. */
function joined<T extends object>(earlier: readonly T[], later: readonly T[]): readonly T[] {
  if (later.length === 0) return earlier;
  return [...new Map([...earlier, ...later].map((answer) => [JSON.stringify(answer), answer])).values()];
}

import { type FileVersion, surroundingsHold, versionHolds } from "../execute/snapshot.ts";
import { diskFiles } from "../text/files.ts";
import { type LastBuild, readLastBuild } from "./last-build.ts";
import { answersHold } from "./recorded-files.ts";
import { appUser, intermediatesOf, PLAN, ROOT, type Share, type Users } from "./shares.ts";
import { treeStamp } from "./tree-stamp.ts";
import type { BuildOptions } from "./types.ts";

/** The apps of a system that have to be built again, if all else proves to be as the last build left it. */
export interface Reach {
  readonly last: LastBuild;
  readonly system: NonNullable<LastBuild["system"]>;
  /** Places in the outline. */
  readonly apps: readonly number[];
  /** Those apps, and the root. */
  readonly users: Users;
}

export type Survey =
  | { readonly changed: "nothing"; readonly last: LastBuild }
  | { readonly changed: "apps"; readonly reach: Reach }
  | { readonly changed: "anything" };

const ANYTHING: Survey = { changed: "anything" };
/** Reading more apps than these one by one takes longer than reading the whole project. */
const MOST_APPS_SHARE = 0.5;

/** Compares the disk with the last build. Once it finds an app's source edited, it leaves the rest for later. */
export function survey(options: BuildOptions): Survey {
  const last = readLastBuild(options);
  if (!last) return ANYTHING;
  const ofPlan = last.shares.filter(({ users }) => BigInt(users) & PLAN);
  const ofSteps = last.shares.filter(({ users }) => !(BigInt(users) & PLAN));

  const edited = usersOfChanged(ofSteps, ({ sources }) => sources);
  if (edited) return edited & ROOT ? ANYTHING : reachOf(last, edited);

  const isSamePlan =
    !usersOfChanged(ofPlan, ({ sources }) => sources) &&
    answersHold(last.pathAnswers, diskFiles()) &&
    surroundingsHold(last, options.variables);
  if (!isSamePlan) return ANYTHING;
  const damaged = usersOfChanged(last.shares, (share) => [...share.products, ...intermediatesOf(share)]);
  if (damaged) return damaged & PLAN ? ANYTHING : reachOf(last, damaged);
  if (last.unseen && treeStamp(last.unseen.trees) !== last.unseen.stamp) return ANYTHING;
  return { changed: "nothing", last };
}

function usersOfChanged(shares: readonly Share[], filesOf: (share: Share) => readonly FileVersion[]): Users {
  const changed = shares.filter((share) => !filesOf(share).every(versionHolds));
  return changed.reduce((all, { users }) => all | BigInt(users), 0n);
}

function reachOf(last: LastBuild, users: Users): Survey {
  const { system } = last;
  if (!system) return ANYTHING;
  const apps = system.outline.apps.flatMap((_, index) => (users & appUser(index) ? index : []));
  if (apps.length > MOST_APPS_SHARE * system.outline.apps.length) return ANYTHING;
  return { changed: "apps", reach: { last, system, apps, users: users | ROOT } };
}

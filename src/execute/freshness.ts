import { MISSING } from "../host/stamp.ts";
import { digestOf } from "./digest.ts";
import type { Disk, Fact } from "./disk.ts";
import type { TaskRecord } from "./journal.ts";
import type { Task } from "./step.ts";

/** Why a task has to run. `path` is the file that `what` speaks of. */
export interface Staleness {
  readonly what: string;
  readonly path?: string;
}

/** Unlike the cache's key, this covers the task's places: a record's paths are those of one checkout. */
export function recipeDigest(task: Task): string {
  return digestOf(JSON.stringify([task.recipe, task.places, task.cwd]));
}

export function rivalsOf(task: Task, found: readonly string[], disk: Disk): string[] {
  if (!task.lookups) return [];
  const used = new Set([...found, ...task.inputs]);
  return disk.lookUp(task.lookups(found)).filter((path) => !used.has(path));
}

/** Nothing if the task's outputs are up to date. The one walk both decides and explains. */
export function staleness(task: Task, record: TaskRecord | undefined, disk: Disk): Staleness | undefined {
  if (task.reuse === "never") return { what: "what it reads cannot be known" };
  if (task.doubt !== undefined) return everyTime(task.doubt);
  if (!record) return { what: "it has no earlier result in this work folder" };
  if (record.recipe !== recipeDigest(task)) return { what: "its command or settings changed" };
  if (record.doubt !== undefined) return everyTime(record.doubt);
  return (
    listChange(record.inputs, task.inputs, "is a new input", "is no longer an input") ??
    contentChange(record.inputs, disk) ??
    contentChange(record.found, disk) ??
    listChange(record.outputs, task.outputs, "is a new output", "is no longer an output") ??
    contentChange(record.outputs, disk) ??
    listChange(
      record.rivals,
      rivalsOf(task, pathsOf(record.found), disk),
      "is new on the search path",
      "is gone from the search path",
    ) ??
    // A compiler passes over, and does not list, a copy of a '#pragma once' header for as long as the two are equal.
    contentChange(record.rivals, disk)
  );
}

function everyTime(doubt: string): Staleness {
  return { what: `it runs every time, since ${doubt}` };
}

export function pathsOf(facts: readonly Fact[]): string[] {
  return facts.map((fact) => fact.path);
}

function contentChange(facts: readonly Fact[], disk: Disk): Staleness | undefined {
  for (const { path, digest } of facts) {
    const now = disk.observe(path).digest;
    if (now === digest) continue;
    if (now === MISSING) return { path, what: "is missing" };
    return { path, what: digest === MISSING ? "has appeared" : "changed" };
  }
  return undefined;
}

function listChange(
  recorded: readonly Fact[],
  paths: readonly string[],
  whenAdded: string,
  whenRemoved: string,
): Staleness | undefined {
  if (recorded.length === paths.length && recorded.every((fact, at) => fact.path === paths[at])) return;
  const [before, after] = [new Set(pathsOf(recorded)), new Set(paths)];
  const added = paths.find((path) => !before.has(path));
  if (added !== undefined) return { path: added, what: whenAdded };
  const removed = recorded.find((fact) => !after.has(fact.path));
  return removed && { path: removed.path, what: whenRemoved };
}

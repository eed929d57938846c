import { isAbsolute } from "node:path";
import type { Cache } from "./cache.ts";
import { digestOf } from "./digest.ts";
import type { Disk, Fact, Observation } from "./disk.ts";
import { pathsOf, recipeDigest, rivalsOf } from "./freshness.ts";
import type { TaskRecord } from "./journal.ts";
import { clearPath } from "./place.ts";
import { Places } from "./places.ts";
import type { Task } from "./step.ts";

/** One source file has a result for each version of its headers. Older ones than this are forgotten. */
const MOST_VARIANTS = 8;
/** Changes whenever results that were stored before may lack an input. */
const FORMAT = "result 2";

/** A task's result, free of any checkout's paths. */
interface Variant {
  readonly found: readonly string[];
  /** Of the contents of `found`, and of its rivals. */
  readonly digest: string;
  /** If it holds in one checkout only: the digest of the recipe with that checkout's places. */
  readonly tiedTo?: string;
  readonly outputs: readonly string[];
  readonly messages: string;
}

/** Puts the task's outputs in place if the cache has them for exactly these inputs. */
export function restoreResult(task: Task, disk: Disk, cache: Cache): TaskRecord<Observation> | undefined {
  const places = new Places(task.places);
  const observe = (path: string): Observation => disk.observe(path);
  const inputs = task.inputs.map(observe);
  for (const variant of readVariants(cache, keyOf(task, inputs))) {
    if (variant.tiedTo !== undefined && variant.tiedTo !== recipeDigest(task)) continue;
    const found = variant.found.map((path) => observe(places.local(path)));
    const rivals = rivalsOf(task, pathsOf(found), disk).map(observe);
    if (variant.digest !== variantDigest(found, rivals, places)) continue;
    const outputs: Observation[] = [];
    for (const [at, path] of task.outputs.entries()) {
      const digest = variant.outputs[at];
      clearPath(path);
      if (digest === undefined || !cache.restoreFile(path, digest)) return undefined;
      outputs.push(disk.wrote(path, digest));
    }
    const messages = places.local(variant.messages);
    return { recipe: recipeDigest(task), inputs, found, rivals, outputs, messages };
  }
  return undefined;
}

export function storeResult(task: Task, record: TaskRecord, isTied: boolean, cache: Cache): void {
  const places = new Places(task.places);
  for (const { path, digest } of record.outputs) cache.storeFile(path, digest);
  const found = record.found.map(({ path }) => places.portable(path));
  // Another checkout would check such a file here, though it may read a copy of its own.
  const hasStrayFile = task.places !== undefined && found.some((path) => isAbsolute(path));
  const variant: Variant = {
    found,
    tiedTo: isTied || hasStrayFile ? record.recipe : undefined,
    digest: variantDigest(record.found, record.rivals, places),
    outputs: record.outputs.map(({ digest }) => digest),
    messages: places.portableText(record.messages.replaceAll("\0", "")),
  };
  const key = keyOf(task, record.inputs);
  const others = readVariants(cache, key).filter(({ digest, tiedTo }) => {
    return digest !== variant.digest || tiedTo !== variant.tiedTo;
  });
  cache.write(key, JSON.stringify([variant, ...others].slice(0, MOST_VARIANTS)));
}

function keyOf(task: Task, inputs: readonly Fact[]): string {
  return digestOf(JSON.stringify([FORMAT, task.recipe, inputs.map(({ digest }) => digest)]));
}

function variantDigest(found: readonly Fact[], rivals: readonly Fact[], places: Places): string {
  const rivalFacts = rivals.map(({ path, digest }) => `${places.portable(path)} ${digest}`).sort();
  return digestOf(`${found.map(({ digest }) => digest).join()} ${JSON.stringify(rivalFacts)}`);
}

function readVariants(cache: Cache, key: string): Variant[] {
  const stored = cache.read(key);
  return stored ? (JSON.parse(stored.toString()) as Variant[]) : [];
}

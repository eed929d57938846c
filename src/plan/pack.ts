import { dirname } from "node:path";
import type { Entry } from "../bundle/format/entry.ts";
import { type PayloadOptions, payloadChunks } from "../bundle/format/payload.ts";
import type { Staged } from "../bundle/format/stage.ts";
import { writePack } from "../bundle/format/write-pack.ts";
import { digestOf } from "../execute/digest.ts";
import type { Step, Task, TaskResult } from "../execute/step.ts";
import { buildId } from "../host/build-id.ts";
import { removeOrphanedDrafts, writeWhole } from "../host/whole.ts";
import { displayPath } from "../text/paths.ts";
import type { PlanContext, Product } from "./context.ts";
import { isCopy } from "./copies.ts";

export function payloadOptions({ settings, cache }: PlanContext, signal: AbortSignal): PayloadOptions {
  const keyOf = (segment: string): string => digestOf(`segment ${segment}`);
  return {
    mtime: settings.epoch,
    signal,
    cache: { get: (key) => cache.read(keyOf(key)), put: (key, value) => cache.write(keyOf(key), value) },
  };
}

/** What an archive of the entries depends on. */
export function dependenciesOf(
  context: PlanContext,
  entries: readonly Entry[],
): Pick<Task, "inputs" | "recipe"> {
  const described = entries.map((entry) => {
    if (entry.kind === "link") return `${entry.path} -> ${entry.target}`;
    const isData = entry.kind === "file" && !isCopy(entry);
    return `${entry.path} ${entry.kind} ${entry.mode} ${isData ? digestOf(entry.content.read(0, entry.content.size)) : ""}`;
  });
  return {
    inputs: entries.filter(isCopy).map(({ source }) => source),
    recipe: [buildId(), String(context.settings.epoch), ...described],
  };
}

/** Writes one section of an update pack to `output`. */
export function packTask(context: PlanContext, title: string, staged: Staged, output: string): Task {
  const { inputs, recipe } = dependenciesOf(context, staged.entries);
  return {
    title: `Packing ${title}`,
    inputs,
    outputs: [output],
    recipe: [JSON.stringify(staged.header), ...recipe],
    reuse: "shared",
    async run({ draft, signal }): Promise<TaskResult> {
      await writePack(draft(output), [staged], payloadOptions(context, signal));
      return {};
    },
  };
}

/** Leaves the entries' compressed blocks in the cache, for a pack that cannot be written until much later. */
export function precompressTask(context: PlanContext, title: string, entries: readonly Entry[]): Task {
  return {
    title: `Compressing ${title}`,
    ...dependenciesOf(context, entries),
    outputs: [],
    reuse: "shared",
    async run({ signal }): Promise<TaskResult> {
      for await (const _ of payloadChunks(entries, payloadOptions(context, signal))) signal.throwIfAborted();
      return {};
    },
  };
}

/** Joins sections into the bundle that the user asked for. One that is too large does not replace the last. */
export function planBundle(
  context: PlanContext,
  path: string,
  inputs: readonly string[],
  needs: readonly Step[],
): Product {
  const { cwd, maxSize } = context.settings;
  const task: Task = {
    title: `Writing ${displayPath(path, cwd)}`,
    inputs,
    outputs: [path],
    recipe: [buildId(), String(maxSize)],
    reuse: "local",
    async run({ signal }): Promise<TaskResult> {
      removeOrphanedDrafts(dirname(path));
      await writeWhole(path, async (draft) => {
        await writePack(draft, inputs);
        if (maxSize !== undefined) {
          const { checkSize } = await import("../bundle/format/size.ts");
          context.report(await checkSize(draft, maxSize));
        }
        context.stopOnErrors();
        signal.throwIfAborted();
      });
      return {};
    },
  };
  return { path, step: { needs, cost: 0, prepare: () => task } };
}

import type { RecordFile } from "../execute/memory.ts";
import { type Snapshot, snapshotHolds } from "../execute/snapshot.ts";
import { buildId } from "../host/build-id.ts";
import { diskFiles } from "../text/files.ts";
import { type Answer, answersHold } from "./recorded-files.ts";
import { recordsOf, requestKey, statePath } from "./state.ts";
import { type Trees, treeStamp } from "./tree-stamp.ts";
import type { BuildEvent, BuildOptions, BuildResult } from "./types.ts";

/** A build that succeeded, with all that it came from. */
export interface LastBuild {
  readonly snapshot: Snapshot;
  readonly answers: readonly Answer[];
  readonly variablesRead: readonly string[];
  /** What external builds may have read. */
  readonly unseen?: { readonly trees: Trees; readonly stamp: string };
  /** Its warnings and notes, to be shown again. */
  readonly events: readonly BuildEvent[];
  readonly result: BuildResult;
}

/** The result of the last build, if this one would give the same. */
export function recallBuild(options: BuildOptions): BuildResult | undefined {
  const stored = recordsOf(options).read(fileOf(options));
  if (!stored || stored.key !== requestKey(options, stored.variablesRead)) return undefined;
  const { snapshot, answers, unseen, events, result } = stored;
  if (!snapshotHolds(snapshot, options.variables) || !answersHold(answers, diskFiles())) return undefined;
  if (unseen && treeStamp(unseen.trees) !== unseen.stamp) return undefined;
  for (const event of events) options.onEvent?.(event);
  return { ...result, steps: [] };
}

export function rememberBuild(options: BuildOptions, build: LastBuild): void {
  const stored = {
    ...build,
    result: { ...build.result, steps: [] },
    key: requestKey(options, build.variablesRead),
  };
  recordsOf(options).write(fileOf(options), stored);
}

function fileOf(options: BuildOptions): RecordFile<LastBuild & { readonly key: string }> {
  const path = statePath(options, "build");
  return { path, label: buildId(), encode: JSON.stringify, decode: (bytes) => JSON.parse(bytes.toString()) };
}

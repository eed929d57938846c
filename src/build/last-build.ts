import type { RecordFile } from "../execute/memory.ts";
import type { Surroundings } from "../execute/snapshot.ts";
import { buildId } from "../host/build-id.ts";
import type { SystemOutline } from "../plan/outline.ts";
import type { Answer } from "./recorded-files.ts";
import type { Share } from "./shares.ts";
import { recordsOf, requestKey, statePath } from "./state.ts";
import type { Trees } from "./tree-stamp.ts";
import type { BuildEvent, BuildOptions } from "./types.ts";

/** A warning or note, and the users for whose sake it was given, as a `Share` spells them. */
export type LastingEvent = readonly [event: BuildEvent, users: string];

/** All that a build looked at. */
export interface Seen extends Surroundings {
  readonly shares: readonly Share[];
  /** Files that were sought, for whose absence `folders` answer. */
  readonly absent: readonly string[];
  readonly pathAnswers: readonly Answer[];
}

/** A build that succeeded, with all that it came from. */
export interface LastBuild extends Seen {
  readonly key: string;
  readonly variablesRead: readonly string[];
  /** What external builds may have read. */
  readonly unseen?: { readonly trees: Trees; readonly stamp: string };
  /** To be shown again. */
  readonly events: readonly LastingEvent[];
  readonly outputs: readonly string[];
  /** Present if the next build may plan only some apps. */
  readonly system?: { readonly projectId: string; readonly outline: SystemOutline };
}

/** Nothing unless it was asked for in the same way. */
export function readLastBuild(options: BuildOptions): LastBuild | undefined {
  const last = recordsOf(options).read(fileOf(options));
  return last && last.key === requestKey(options, last.variablesRead) ? last : undefined;
}

export function rememberBuild(options: BuildOptions, build: Omit<LastBuild, "key">): void {
  recordsOf(options).write(fileOf(options), { ...build, key: requestKey(options, build.variablesRead) });
}

function fileOf(options: BuildOptions): RecordFile<LastBuild> {
  const path = statePath(options, "build");
  return { path, label: buildId(), encode: JSON.stringify, decode: (bytes) => JSON.parse(bytes.toString()) };
}

// Nobody knows what an externalBuild reads, so it runs again whenever anything has changed. That a makefile has
// taken the bundle away, or has written a file again with the same text, is no such change.

import { rmSync } from "node:fs";
import { join } from "node:path";
import type { Disk } from "../execute/disk.ts";
import { readSealedJson, writeSealed } from "../execute/sealed.ts";
import { type Snapshot, snapshotHolds } from "../execute/snapshot.ts";
import { buildId } from "../host/build-id.ts";
import { stampOf, statOf } from "../host/stamp.ts";
import { diskFiles } from "../text/files.ts";
import type { Sdk } from "../toolchain/types.ts";
import type { LastBuild } from "./last-build.ts";
import { answersHold } from "./recorded-files.ts";
import { requestKey, statePath } from "./state.ts";
import { type KnownContent, type Trees, treeStamp } from "./tree-stamp.ts";
import type { BuildOptions } from "./types.ts";

/** What each `make` in Legato writes again, beside the systems that lie in its root. */
const MADE_BY_LEGATO = ["bin", "build", "version", "sources.md5", "package.properties"];
const MOST_OUTPUTS_KNOWN = 32;

/** A build whose external builds succeeded. */
export interface ExternalRecord extends Pick<LastBuild, "snapshot" | "answers" | "variablesRead"> {
  readonly key: string;
  readonly unseen: NonNullable<LastBuild["unseen"]>;
  readonly outputs: readonly string[];
  /** By path, for the files of the snapshot. */
  readonly digests: Readonly<Record<string, string>>;
}

/** The record is removed, so that a build that fails or is stopped leaves none. The caller holds the lock. */
export function takeExternalRecord(options: BuildOptions): ExternalRecord | undefined {
  const path = statePath(options, "external");
  const record = readSealedJson<ExternalRecord>(path, buildId());
  rmSync(path, { force: true });
  return record;
}

export function keepExternalRecord(options: BuildOptions, build: LastBuild, disk: Disk): void {
  const { snapshot, answers, variablesRead, unseen, result } = build;
  if (!unseen || options.generateOnly) return;
  const digests = Object.fromEntries(Array.from(disk.observations, ([path, { digest }]) => [path, digest]));
  const key = requestKey(options, variablesRead);
  const record = { key, snapshot, answers, variablesRead, unseen, outputs: result.outputs, digests };
  writeSealed(statePath(options, "external"), buildId(), JSON.stringify(record satisfies ExternalRecord));
}

/** Whether all is as the recorded build left it, but for its outputs. */
export function externalBuildsHold(record: ExternalRecord, options: BuildOptions, disk: Disk): boolean {
  const { key, snapshot, answers, variablesRead, unseen, outputs, digests } = record;
  if (key !== requestKey(options, variablesRead) || treeStamp(unseen.trees) !== unseen.stamp) return false;
  const isRewritten = ([path, stamp]: Snapshot["files"][number]): boolean => {
    return stampOf(statOf(path)) !== stamp && disk.observe(path).digest === digests[path];
  };
  const files = snapshot.files.filter((file) => !outputs.includes(file[0]) && !isRewritten(file));
  return snapshotHolds({ ...snapshot, files }) && answersHold(answers, diskFiles());
}

/** Of what Legato's make writes, only the framework's libraries and headers count. */
export function treesToWatch(inputs: Iterable<string>, sdk: Sdk): Pick<Trees, "roots" | "passedOver"> {
  const roots = [...inputs];
  if (sdk.kind !== "legato" || roots.length === 0) return { roots, passedOver: [] };
  return {
    roots: [...roots, join(sdk.frameworkDir, "lib"), join(sdk.frameworkDir, "include")],
    passedOver: MADE_BY_LEGATO.map((name) => join(sdk.root, name)),
  };
}

/** Adds what this build has written to the files that the trees pass over, under whatever name they turn up. */
export function withOutputs(trees: Trees, outputs: readonly string[], disk: Disk): Trees {
  const written = outputs.map((path): KnownContent => [statOf(path)?.size ?? 0, disk.observe(path).digest]);
  const older = trees.pastOutputs.filter(([, digest]) => !written.some(([, other]) => other === digest));
  return { ...trees, pastOutputs: [...written, ...older].slice(0, MOST_OUTPUTS_KNOWN) };
}

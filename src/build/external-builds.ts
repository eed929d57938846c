// Nobody knows what an externalBuild reads, so it runs again whenever anything has changed. That a makefile has
// taken the bundle away, or has written a file again with the same text, is no such change.

import { rmSync } from "node:fs";
import { join } from "node:path";
import type { Cache } from "../execute/cache.ts";
import { Disk, type Fact } from "../execute/disk.ts";
import { readSealedJson, writeSealed } from "../execute/sealed.ts";
import { buildId } from "../host/build-id.ts";
import { statOf } from "../host/stamp.ts";
import type { Project } from "../project/types.ts";
import { diskFiles } from "../text/files.ts";
import { hasTree } from "../toolchain/borrowed.ts";
import type { Sdk } from "../toolchain/types.ts";
import type { LastBuild } from "./last-build.ts";
import { type Answer, answersHold, type RecordedFiles } from "./recorded-files.ts";
import { requestKey, statePath } from "./state.ts";
import { type KnownContent, treeStamp } from "./tree-stamp.ts";
import type { BuildOptions } from "./types.ts";

/** What each `make` in Legato writes again, beside the systems that lie in its root. */
const MADE_BY_LEGATO = ["bin", "build", "version", "sources.md5", "package.properties"];
const MOST_OUTPUTS_KNOWN = 32;

/** How a build that succeeded left things. */
interface ExternalRecord {
  readonly key: string;
  readonly stamp?: string;
  readonly pastOutputs: readonly KnownContent[];
  /** All that it read or made, but for its outputs. */
  readonly files: readonly Fact[];
  readonly answers: readonly Answer[];
}

interface Build {
  readonly options: BuildOptions;
  readonly cache: Cache;
  readonly disk: Disk;
  readonly files: RecordedFiles;
}

export interface ExternalWatch {
  /** Whether all is as the last build left it, but for its outputs. */
  readonly isUnchanged: boolean;
  /** Call it once the build has succeeded. Gives nothing if the trees cannot be stamped. */
  finish(): LastBuild["unseen"];
}

/** Call it before any step runs, with the work folder locked. */
export function watchExternalBuilds(
  build: Build,
  project: Project,
  unseenInputs: Iterable<string>,
  outputs: readonly string[],
): ExternalWatch {
  const { options, cache, disk, files } = build;
  const path = statePath(options, "external");
  const last = readSealedJson<ExternalRecord>(path, buildId());
  // A build that fails or is stopped must leave none.
  rmSync(path, { force: true });
  const key = requestKey(options, project.model.variablesRead);
  const { sdk } = project;
  for (const file of frameworkFiles(sdk, disk)) disk.observe(file);
  const trees = {
    roots: [...unseenInputs],
    passedOver: hasTree(sdk) ? MADE_BY_LEGATO.map((name) => join(sdk.root, name)) : [],
    excluded: [project.workDir, cache.folder, ...outputs],
    pastOutputs: last?.pastOutputs ?? [],
  };
  const stamp = treeStamp(trees);
  return {
    isUnchanged: stamp !== undefined && last?.stamp === stamp && last.key === key && filesHold(last, build),
    finish(): LastBuild["unseen"] {
      const pastOutputs = withOutputs(trees.pastOutputs, outputs, disk);
      const seen = [...disk.observations.values()].filter((file) => !outputs.includes(file.path));
      // Asked again, since the external builds have made files that were missing.
      const now = diskFiles();
      const answers = files.answers().map(([question, at]): Answer => [question, at, now[question](at)]);
      const record: ExternalRecord = { key, stamp, pastOutputs, files: seen, answers };
      writeSealed(path, buildId(), JSON.stringify(record));
      return stamp === undefined ? undefined : { trees: { ...trees, pastOutputs }, stamp };
    },
  };
}

/** The part of what Legato's make writes that an external build is meant to use. */
function frameworkFiles(sdk: Sdk, disk: Disk): string[] {
  const folders = sdk.kind === "legato" ? ["lib", "include"].map((name) => join(sdk.frameworkDir, name)) : [];
  return folders.flatMap((folder) => Array.from(disk.list(folder), (name) => join(folder, name)));
}

function filesHold({ files, answers }: ExternalRecord, { cache, disk }: Build): boolean {
  const recorded = new Map(files.map((file) => [file.path, file]));
  // A view of its own, so that the build does not come to depend on what an earlier one saw.
  const now = new Disk(cache);
  now.learn((path) => recorded.get(path));
  return (
    [...disk.observations.keys()].every((path) => recorded.has(path)) &&
    files.every(({ path, digest }) => now.observe(path).digest === digest) &&
    answersHold(answers, diskFiles())
  );
}

function withOutputs(known: readonly KnownContent[], outputs: readonly string[], disk: Disk): KnownContent[] {
  const written = outputs.map((path): KnownContent => [statOf(path)?.size ?? 0, disk.observe(path).digest]);
  const older = known.filter(([, digest]) => !written.some(([, other]) => other === digest));
  return [...written, ...older].slice(0, MOST_OUTPUTS_KNOWN);
}

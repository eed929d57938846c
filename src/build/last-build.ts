import { join } from "node:path";
import { digestOf } from "../execute/digest.ts";
import { readSealed, writeSealed } from "../execute/sealed.ts";
import { type Snapshot, snapshotHolds } from "../execute/snapshot.ts";
import { buildId } from "../host/build-id.ts";
import type { Variables } from "../host/variables.ts";
import { workDirOf } from "../project/work-dir.ts";
import { HOST_TARGET } from "../toolchain/settings.ts";
import { type Answer, answersHold } from "./recorded-files.ts";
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

/** These differ from one terminal or one command to the next, and count only if a definition reads them. */
const PASSING_VARIABLE =
  /^(?:_|OLDPWD|PWD|SHLVL|COLUMNS|LINES|WINDOWID|MAKEFLAGS|MAKELEVEL|MFLAGS|(?:SSH|TMUX|TERM|HYPERFINE).*)$/;

/** The folder for our own records, and the stem of their names: several subjects may share a work folder. */
export function stateOf(options: BuildOptions): { folder: string; stem: string } {
  const { subject, cwd, target = HOST_TARGET, workDir, outputPath } = options;
  const folder = join(workDirOf({ subject, cwd, target, workDir }), ".mk");
  return { folder, stem: digestOf(JSON.stringify([subject, target, outputPath])).slice(0, 12) };
}

/** The result of the last build, if this one would give the same. */
export function recallBuild(options: BuildOptions): BuildResult | undefined {
  const stored = readSealed<LastBuild & { key: string }>(pathOf(options), buildId());
  if (!stored || stored.key !== keyOf(options, stored.variablesRead)) return undefined;
  const { snapshot, answers, unseen, events, result } = stored;
  if (!snapshotHolds(snapshot) || !answersHold(answers)) return undefined;
  if (unseen && treeStamp(unseen.trees) !== unseen.stamp) return undefined;
  for (const event of events) options.onEvent?.(event);
  return { ...result, steps: [] };
}

export function rememberBuild(options: BuildOptions, build: LastBuild): void {
  const stored = {
    ...build,
    result: { ...build.result, steps: [] },
    key: keyOf(options, build.variablesRead),
  };
  writeSealed(pathOf(options), buildId(), stored);
}

function pathOf(options: BuildOptions): string {
  const { folder, stem } = stateOf(options);
  return join(folder, `${stem}.last`);
}

function keyOf(options: BuildOptions, variablesRead: readonly string[]): string {
  const { variables, jobs: _jobs, signal: _signal, onEvent: _onEvent, ...request } = options;
  return digestOf(JSON.stringify([request, variablesThatMatter(variables, variablesRead)]));
}

function variablesThatMatter(variables: Variables, variablesRead: readonly string[]): string[] {
  return Object.keys(variables)
    .filter((name) => !PASSING_VARIABLE.test(name) || variablesRead.includes(name))
    .sort()
    .map((name) => `${name}=${variables[name]}`);
}

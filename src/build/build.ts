import { findProjectFile, pathsAtHand } from "../project/file/find.ts";
import { diskFiles } from "../text/files.ts";
import type { LastBuild } from "./last-build.ts";
import { type Outcome, resultOf } from "./result.ts";
import { workDirFor } from "./state.ts";
import { survey } from "./survey.ts";
import type { BuildOptions, BuildResult } from "./types.ts";

/**
 * Reads, checks and builds a system, an app, an executable or a component. Mistakes in the project come back as
 * diagnostics; only trouble with the machine, such as a full disk, is thrown.
 */
export async function build(given: BuildOptions): Promise<BuildResult> {
  const { options, sought } = await settle(given);
  return resultOf(await buildWhatChanged(options), workDirFor(options), sought);
}

async function buildWhatChanged(options: BuildOptions): Promise<Outcome> {
  const found = survey(options);
  // When nothing has changed, loading the planner would be most of the work.
  if (found.changed === "nothing") return repeat(options, found.last);
  const { buildApps, buildWhole } = await import("./full-build.ts");
  return (found.changed === "apps" && (await buildApps(options, found.reach))) || buildWhole(options);
}

function repeat(options: BuildOptions, last: LastBuild): Outcome {
  const events = last.events.map(([event]) => event);
  for (const event of events) options.onEvent?.(event);
  return {
    succeeded: true,
    outputs: last.outputs,
    diagnostics: events.flatMap((event) => (event.kind === "diagnostics" ? event.diagnostics : [])),
    steps: [],
    seen: last,
    trees: last.unseen?.trees.roots ?? [],
  };
}

/** The options with all that a project file adds, and the places where one was sought. */
export async function settle(
  given: BuildOptions,
): Promise<{ options: BuildOptions; sought: readonly string[] }> {
  const files = diskFiles();
  const atHand = pathsAtHand(given.subject, given.cwd);
  const { path, sought } = findProjectFile(atHand, files);
  // All that a project file says becomes part of the request, which is the key of what earlier builds have kept.
  const options = path
    ? (await import("../project/file/apply.ts")).withProjectFile(given, atHand, files)
    : given;
  return { options, sought };
}

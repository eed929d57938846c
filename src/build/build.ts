import { findProjectFile, pathsAtHand } from "../project/file/find.ts";
import { diskFiles } from "../text/files.ts";
import { recallBuild } from "./last-build.ts";
import type { BuildOptions, BuildResult } from "./types.ts";

/**
 * Reads, checks and builds a system, an app, an executable or a component. Mistakes in the project come back as
 * diagnostics; only trouble with the machine, such as a full disk, is thrown.
 */
export async function build(given: BuildOptions): Promise<BuildResult> {
  const { options, sought } = await settle(given);
  // When nothing has changed, loading the parser would be most of the work.
  const result = recallBuild(options) ?? (await (await import("./full-build.ts")).fullBuild(options));
  return { ...result, sources: [...result.sources, ...sought] };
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

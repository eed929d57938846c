import { recallBuild } from "./last-build.ts";
import type { BuildOptions, BuildResult } from "./types.ts";

/**
 * Reads, checks and builds a system, an app, an executable or a component. Mistakes in the project come back as
 * diagnostics; only trouble with the machine, such as a full disk, is thrown.
 */
export async function build(options: BuildOptions): Promise<BuildResult> {
  // When nothing has changed, loading the parser would be most of the work.
  return recallBuild(options) ?? (await import("./full-build.ts")).fullBuild(options);
}

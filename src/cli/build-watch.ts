import { resolve } from "node:path";
import { settle } from "../build/build.ts";
import { workDirFor } from "../build/state.ts";
import type { BuildRequest, BuildResult } from "../build/types.ts";
import { afterBuild, type Watched, Watcher } from "../build/watch.ts";
import { BuildMemory } from "../execute/memory.ts";
import { cacheFolder } from "../host/locations.ts";
import { reportFailure } from "./report.ts";

/** `--watch`: builds, and then again after each edit, until `signal`. */
export async function buildAfterEachEdit(
  request: BuildRequest,
  signal: AbortSignal,
  buildAndShow: (memory: BuildMemory) => Promise<BuildResult>,
): Promise<void> {
  const { cwd, debugDir } = request;
  const debugDirs = debugDir ? [resolve(cwd, debugDir)] : [];
  const { options } = await settle({ ...request, variables: process.env });
  const watcher = new Watcher([workDirFor(options), cacheFolder(options.variables, cwd), ...debugDirs]);
  const memory = new BuildMemory();
  let watched: Watched = { sources: [], startedAt: 0 };
  try {
    do {
      const startedAt = Date.now();
      const result = await buildAndShow(memory).catch((cause: unknown) => {
        if (!signal.aborted) reportFailure(cause);
        return { outputs: [], sources: [] };
      });
      watched = afterBuild(watched, { ...result, startedAt });
      // No edit can mend what went wrong before any file was read.
      if (signal.aborted || watched.sources.length === 0) return;
      process.stderr.write("note: waiting for an edit; Ctrl-C ends the watch\n");
    } while (await watcher.untilChanged(watched, signal));
  } finally {
    memory.flush();
  }
}

import { Cache } from "../execute/cache.ts";
import { cacheFolder, packagePath } from "../host/locations.ts";
import { CompiledScripts } from "./compiled-scripts.ts";
import { delayOptimiser } from "./optimiser.ts";

// Every command starts here. A short run would spend a third of its time on having V8 compile mktools, so the
// commands are CommonJS scripts, and V8's compiled code is kept in the cache.

const BUILD_TOOLS: readonly string[] = ["mksys", "mkapp", "mkexe", "mkcomp"];

export async function launch(tool: string): Promise<void> {
  const isBuildTool = BUILD_TOOLS.includes(tool);
  if (isBuildTool) delayOptimiser();
  const folder = packagePath("dist", isBuildTool ? "build-tools" : "commands");
  const scripts = new CompiledScripts(folder, cacheIfAny());
  await (scripts.require("./main.js") as typeof import("./main.ts")).main(tool);
  // It must leave the cache as it has reported it.
  if (process.argv[2] === "cache") return;
  // If the cache's settings are wrong, a command that needs the cache has said so already.
  await keep([...scripts.improved(process.uptime())]).catch(() => {});
}

/** The current folder may be gone, or the user may have no home. Most commands need neither. */
function cacheIfAny(): Cache | undefined {
  try {
    return new Cache(cacheFolder(process.env, process.cwd()));
  } catch {
    return undefined;
  }
}

async function keep(entries: readonly [key: string, entry: Buffer][]): Promise<void> {
  if (entries.length === 0) return;
  const { openCache } = await import("../build/open-cache.ts");
  const cache = openCache(process.env, process.cwd());
  for (const [key, entry] of entries) cache.write(key, entry);
  cache.settle();
}

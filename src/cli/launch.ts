import { Cache } from "../execute/cache.ts";
import { cacheFolder, packagePath } from "../host/locations.ts";
import { CompiledScripts } from "./compiled-scripts.ts";

// The build tools start here. A rebuild would spend a third of its time on having V8 compile mktools, so they
// are CommonJS scripts, and V8's compiled code is kept in the cache.

export async function launch(tool: string): Promise<void> {
  const cache = new Cache(cacheFolder(process.env, process.cwd()));
  const scripts = new CompiledScripts(packagePath("dist", "build-tools"), cache);
  await (scripts.require("./main.js") as typeof import("./main.ts")).main(tool);
  // If the cache's settings are wrong, the command has said so already.
  await keep([...scripts.improved(process.uptime())]).catch(() => {});
}

async function keep(entries: readonly [key: string, entry: Buffer][]): Promise<void> {
  if (entries.length === 0) return;
  const { openCache } = await import("../build/open-cache.ts");
  const cache = openCache(process.env, process.cwd());
  for (const [key, entry] of entries) cache.write(key, entry);
  cache.settle();
}

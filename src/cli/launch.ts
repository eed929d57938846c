import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Script } from "node:vm";
import { Cache } from "../execute/cache.ts";
import { digestOf } from "../execute/digest.ts";
import { buildId } from "../host/build-id.ts";
import { cacheFolder, packagePath } from "../host/locations.ts";

// The build tools start here. A rebuild would spend a third of its time on having V8 compile mktools, so they
// are one CommonJS script, and V8's compiled code is kept in the cache.

type Main = typeof import("./main.ts");
type Wrapper = (module: { exports: unknown }, require: NodeJS.Require, filename: string) => void;

/**
 * V8 compiles a function when it is first called, so code is kept with the length of the run that it came from,
 * and gives way to that of a much longer run. One of this many seconds has called nearly everything.
 */
const THOROUGH_SECONDS = 2;
const SECONDS_BYTES = 8;

export async function launch(tool: string): Promise<void> {
  const filename = packagePath("dist", "build-tools.cjs");
  const key = digestOf(`code ${buildId()} ${process.version} ${process.arch} ${filename}`);
  const kept = new Cache(cacheFolder(process.env, process.cwd())).read(key);
  const source = `(function (module, require, __filename) {${readFileSync(filename, "utf8")}\n})`;
  const script = new Script(source, { filename, cachedData: kept?.subarray(SECONDS_BYTES) });
  const module = { exports: {} };
  (script.runInThisContext() as Wrapper)(module, createRequire(filename), filename);
  await (module.exports as Main).main(tool);

  const keptSeconds = kept && !script.cachedDataRejected ? kept.readDoubleLE() : 0;
  if (keptSeconds > THOROUGH_SECONDS || process.uptime() < 2 * keptSeconds) return;
  const seconds = Buffer.alloc(SECONDS_BYTES);
  seconds.writeDoubleLE(process.uptime());
  // If the cache's settings are wrong, the command has said so already.
  await keep(key, Buffer.concat([seconds, script.createCachedData()])).catch(() => {});
}

async function keep(key: string, code: Buffer): Promise<void> {
  const { openCache } = await import("../build/open-cache.ts");
  const cache = openCache(process.env, process.cwd());
  cache.write(key, code);
  cache.settle();
}

import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Variables } from "./variables.ts";

/** This file runs from `dist` when installed, and from `src` under the tests. */
function findPackageRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, "package.json")) && folder !== "/") folder = dirname(folder);
  return folder;
}

const packageRoot: string = findPackageRoot();

/** A file that ships with mktools, such as `runtime/sdk/include` or `dist/name.worker.js`. */
export function packagePath(...parts: string[]): string {
  return join(packageRoot, ...parts);
}

export function cacheFolder(variables: Variables, cwd: string): string {
  if (variables.MK_CACHE_DIR) return resolve(cwd, variables.MK_CACHE_DIR);
  return resolve(cwd, variables.XDG_CACHE_HOME || join(variables.HOME || homedir(), ".cache"), "mktools");
}

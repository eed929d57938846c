import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { execa, type Options } from "execa";
import { packagePath } from "../../src/host/locations.ts";

const scratch = process.env.MK_TEST_SCRATCH as string;

/** A real Legato, built for localhost. Tests that need one are skipped without it. */
export const legatoRoot = process.env.LEGATO_ROOT;

/** Nothing of the caller's toolchain or SDK, and a cache that all tests of a run share. */
export const cleanEnv = { PATH: process.env.PATH, HOME: scratch, MK_CACHE_DIR: join(scratch, "cache") };

export function writeFiles(folder: string, files: Record<string, string | Uint8Array>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** A new folder that holds `files`. */
export function makeFolder(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(scratch, "t-"));
  writeFiles(folder, files);
  return folder;
}

/** Runs one of our commands as a user would. It does not throw when the command fails. */
export function runTool(tool: string, args: string[], options: Options = {}) {
  const env = { ...cleanEnv, ...options.env };
  return execa(packagePath("bin", tool), args, { reject: false, ...options, extendEnv: false, env });
}

/** The same, under a limit that is given as to the shell's `ulimit`. */
export function runToolWithin(limit: string, tool: string, args: string[], options: Options = {}) {
  const env = { ...cleanEnv, ...options.env };
  const limited = ["-c", `ulimit ${limit}; exec "$@"`, "sh", packagePath("bin", tool), ...args];
  return execa("sh", limited, { reject: false, ...options, extendEnv: false, env });
}

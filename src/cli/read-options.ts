import { resolve } from "node:path";
import type { Command } from "commander";
import type { CheckOptions } from "../project/check.ts";
import { type Settled, withProjectFile } from "../project/file/apply.ts";
import { diskFiles } from "../text/files.ts";
import { collect } from "./collect.ts";

/** The flags with which `mk check` and `mk graph` read definitions as a build would. */
export interface ReadFlags {
  readonly target?: string;
  readonly interfaceSearch?: string[];
  readonly sourceSearch?: string[];
  readonly allow?: string[];
}

export function addReadFlags(command: Command): Command {
  return command
    .option(
      "-t, --target <name>",
      "the target to read the files for (default: that of mktools.json, else localhost)",
    )
    .option("-i, --interface-search <folder>", "look for .api files here too (repeatable)", collect)
    .option(
      "-s, --source-search <folder>",
      "look for apps, components and sources here too (repeatable)",
      collect,
    )
    .option("--allow <code>", "leave out the diagnostics of this code (repeatable)", collect);
}

export function inThisProcess<Flags extends ReadFlags>(flags: Flags): Flags & CheckOptions {
  return { ...flags, cwd: process.cwd(), variables: process.env };
}

/** The same, with what the project file of `path` adds. */
export function settingsFor<Flags extends ReadFlags>(
  path: string,
  flags: Flags,
): Settled<Flags & CheckOptions> {
  return withProjectFile(inThisProcess(flags), [resolve(path)], diskFiles());
}

import type { Command } from "commander";
import type { CheckOptions } from "../project/check.ts";
import { HOST_TARGET } from "../toolchain/settings.ts";
import { collect } from "./collect.ts";

/** The flags with which `mk check` and `mk graph` read definitions as a build would. */
export interface ReadFlags {
  readonly target: string;
  readonly interfaceSearch?: string[];
  readonly sourceSearch?: string[];
  readonly allow?: string[];
}

export function addReadFlags(command: Command): Command {
  return command
    .option("-t, --target <name>", "the target to read the files for", HOST_TARGET)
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

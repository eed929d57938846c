import type { Command } from "commander";
import {
  addBundleFlags,
  type BuildFlags,
  buildCommand,
  liveOption,
  osTypeOption,
  runBuild,
  watchOption,
  withSuffix,
} from "../build-command.ts";

export async function run(args: string[]): Promise<void> {
  await defineCommand().parseAsync(args, { from: "user" });
}

export function defineCommand(): Command {
  const example = "mksys -t wp85 -i interfaces system.sdef";
  return addBundleFlags(buildCommand("mksys", "Build a system into an update bundle.", example))
    .argument("<system.sdef>", "the system's definition", withSuffix(".sdef"))
    .addOption(liveOption())
    .addOption(watchOption())
    .addOption(osTypeOption())
    .action((path: string, flags: BuildFlags) => runBuild(flags, { subject: { kind: "file", path } }));
}

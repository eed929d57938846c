import {
  addBundleFlags,
  type BuildFlags,
  buildCommand,
  osTypeOption,
  runBuild,
  withSuffix,
} from "../build-command.ts";

export async function run(args: string[]): Promise<void> {
  const example = "mksys -t wp85 -i interfaces system.sdef";
  await addBundleFlags(buildCommand("mksys", "Build a system into an update bundle.", example))
    .argument("<system.sdef>", "the system's definition", withSuffix(".sdef"))
    .addOption(osTypeOption())
    .action((path: string, flags: BuildFlags) => runBuild(flags, { subject: { kind: "file", path } }))
    .parseAsync(args, { from: "user" });
}

import type { Command } from "commander";
import {
  addBundleFlags,
  type BuildFlags,
  buildCommand,
  liveOption,
  noPieOption,
  runBuild,
  watchOption,
  withSuffix,
} from "../build-command.ts";
import { collect } from "../collect.ts";

interface AppFlags extends BuildFlags {
  readonly appendToVersion?: string[];
  readonly binPack?: boolean;
}

export async function run(args: string[]): Promise<void> {
  await defineCommand().parseAsync(args, { from: "user" });
}

export function defineCommand(): Command {
  const example = "mkapp -t wp85 -a rc1 hello.adef";
  return addBundleFlags(buildCommand("mkapp", "Build one app into an update bundle.", example))
    .argument("<app.adef>", "the app's definition", withSuffix(".adef"))
    .option("-a, --append-to-version <text>", "add this to the app's version, after a dot", collect)
    .option("-b, --bin-pack", "also write a binary package, which a system can list in place of the .adef")
    .addOption(liveOption())
    .addOption(watchOption())
    .addOption(noPieOption())
    .action((path: string, flags: AppFlags) => {
      const versionSuffix = flags.appendToVersion?.join("");
      return runBuild(flags, {
        subject: { kind: "file", path },
        versionSuffix,
        binaryPackage: flags.binPack,
      });
    });
}

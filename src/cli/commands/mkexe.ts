import { basename } from "node:path";
import type { Command } from "commander";
import {
  type BuildFlags,
  buildCommand,
  libraryDirOption,
  liveOption,
  noPieOption,
  osTypeOption,
  runBuild,
} from "../build-command.ts";

interface ExecutableFlags extends BuildFlags {
  readonly output: string;
}

export async function run(args: string[]): Promise<void> {
  await defineCommand().parseAsync(args, { from: "user" });
}

export function defineCommand(): Command {
  const example = "mkexe -o bin/hello -l lib helloComponent extra.c";
  return buildCommand("mkexe", "Build one executable, outside any app.", example)
    .argument("<contents...>", "components, C and C++ files, and libraries")
    .requiredOption("-o, --output <file>", "the executable to write")
    .addOption(libraryDirOption())
    .addOption(liveOption())
    .addOption(noPieOption())
    .addOption(osTypeOption())
    .action((contents: string[], flags: ExecutableFlags) => {
      const subject = { kind: "executable", name: basename(flags.output), contents } as const;
      return runBuild(flags, { subject, outputPath: flags.output });
    });
}

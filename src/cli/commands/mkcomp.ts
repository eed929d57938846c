import type { Command } from "commander";
import { type BuildFlags, buildCommand, libraryDirOption, runBuild } from "../build-command.ts";

interface ComponentFlags extends BuildFlags {
  readonly outputPath?: string;
  readonly standAlone?: boolean;
}

export async function run(args: string[]): Promise<void> {
  await defineCommand().parseAsync(args, { from: "user" });
}

export function defineCommand(): Command {
  const example = "mkcomp -t wp85 -l lib helloComponent";
  return buildCommand("mkcomp", "Build one component into a shared library.", example)
    .argument("<component>", "the folder that holds its Component.cdef")
    .option("-o, --output-path <file>", "the library to write (default: libComponent_<name>.so)")
    .addOption(libraryDirOption())
    .option("-a, --stand-alone", "make the library usable by a program that mkexe did not build")
    .action((path: string, flags: ComponentFlags) => {
      const { outputPath, standAlone } = flags;
      return runBuild(flags, { subject: { kind: "component", path }, outputPath, standAlone });
    });
}

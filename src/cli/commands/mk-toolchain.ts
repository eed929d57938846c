import { type Command, Option } from "commander";
import { describeWhoseMksys, findWhoseMksys, originalToolWarnings } from "../../adopt/whose.ts";
import { type Diagnostic, Failure, hasErrors } from "../../text/diagnostic.ts";
import { diskFiles } from "../../text/files.ts";
import { type Environment, findEnvironment } from "../../toolchain/environment.ts";
import { asCmake, asShell } from "../../toolchain/export.ts";
import type { Surroundings } from "../../toolchain/find.ts";
import { machineOf, probeCompiler } from "../../toolchain/probe.ts";
import { toolchainProblems } from "../../toolchain/problems.ts";
import { sdkProblems } from "../../toolchain/sdk.ts";
import { describeEnvironment, summariseEnvironment } from "../../toolchain/summary.ts";
import { settingsFor } from "../read-options.ts";
import { printDiagnostics, printJson } from "../report.ts";

interface Flags {
  readonly target?: string;
  readonly format: "text" | "json" | "shell" | "cmake";
}

const EXAMPLES = `
Examples:
  mk toolchain -t wp85
  mk toolchain -t wp85 --format cmake > wp85.cmake`;

export function define(command: Command): void {
  const formats = new Option("--format <name>", "shell and cmake give the settings for building a library");
  command
    .option("-t, --target <name>", "the target to look up (default: that of mktools.json, else localhost)")
    .addOption(formats.choices(["text", "json", "shell", "cmake"]).default("text"))
    .addOption(new Option("--json", "print JSON").implies({ format: "json" }))
    .addHelpText("after", EXAMPLES)
    .action(async ({ target, format }: Flags) => {
      const surroundings = { ...settingsFor(".", { target }), files: diskFiles() };
      const ofProjectFile = surroundings.projectFile?.problems ?? [];
      if (hasErrors(ofProjectFile)) throw new Failure(ofProjectFile);
      const environment = findEnvironment(surroundings);
      const { toolchain } = environment;
      const problems = toolchainProblems(toolchain, ["CC"], surroundings);
      if (!hasErrors(problems)) problems.push(...(await probeCompiler(toolchain, surroundings)));
      if (format === "text" || format === "json") {
        problems.unshift(...showChoices(format, environment, surroundings));
      } else if (!hasErrors(problems)) {
        const write = format === "shell" ? asShell : asCmake;
        process.stdout.write(write(toolchain, await machineOf(toolchain, surroundings), surroundings));
      }
      printDiagnostics(problems);
      if (hasErrors(problems)) process.exitCode = 1;
    });
}

/** Gives the problems of the SDK, which a third-party library does not need. */
function showChoices(
  format: "text" | "json",
  environment: Environment,
  surroundings: Surroundings,
): Diagnostic[] {
  const { sdk } = environment;
  const mksys = findWhoseMksys(sdk, surroundings);
  if (format === "json") printJson({ ...summariseEnvironment(environment), mksys });
  else process.stdout.write(describeEnvironment(environment, describeWhoseMksys(mksys, sdk)));
  return [...sdkProblems(sdk, surroundings), ...originalToolWarnings(mksys)];
}

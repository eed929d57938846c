import type { Command } from "commander";
import { hasErrors } from "../../text/diagnostic.ts";
import { diskFiles } from "../../text/files.ts";
import { findEnvironment } from "../../toolchain/environment.ts";
import { toolchainProblems } from "../../toolchain/problems.ts";
import { sdkProblems } from "../../toolchain/sdk.ts";
import { HOST_TARGET } from "../../toolchain/settings.ts";
import { describeEnvironment, summariseEnvironment } from "../../toolchain/summary.ts";
import { printDiagnostics, printJson } from "../report.ts";

export function define(command: Command): void {
  command
    .option("-t, --target <name>", "the target to look up", HOST_TARGET)
    .option("--json", "print JSON")
    .addHelpText("after", "\nExample:\n  mk toolchain -t wp85")
    .action(({ target, json }: { target: string; json?: boolean }) => {
      const surroundings = { target, cwd: process.cwd(), variables: process.env, files: diskFiles() };
      const environment = findEnvironment(surroundings);
      if (json) printJson(summariseEnvironment(environment));
      else process.stdout.write(describeEnvironment(environment));
      const problems = [
        ...sdkProblems(environment.sdk, surroundings),
        ...toolchainProblems(environment.toolchain, ["CC"], surroundings),
      ];
      printDiagnostics(problems);
      if (hasErrors(problems)) process.exitCode = 1;
    });
}

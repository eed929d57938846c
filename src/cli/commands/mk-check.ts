import { type Command, Option } from "commander";
import { type CheckResult, checkFiles } from "../../project/check.ts";
import { hasErrors } from "../../text/diagnostic.ts";
import { displayPath } from "../../text/paths.ts";
import { toRecords } from "../../text/record.ts";
import { githubCommands } from "../formats/github.ts";
import { inRepository } from "../formats/repository.ts";
import { sarifLog } from "../formats/sarif.ts";
import { addReadFlags, inThisProcess, type ReadFlags } from "../read-options.ts";
import { printDiagnostics, printJson } from "../report.ts";

const FORMATS = ["text", "json", "sarif", "github"] as const;

interface Flags extends ReadFlags {
  readonly format: (typeof FORMATS)[number];
  readonly strict?: boolean;
  readonly alone?: boolean;
}

export function define(command: Command): void {
  addReadFlags(command)
    .argument("<file...>", ".sdef, .sinc, .adef, .mdef or .api files, or components")
    .option("--strict", "count warnings as errors")
    .option("--alone", "do not look for the system that a file is a part of")
    .addOption(new Option("--format <name>", "how to report").choices(FORMATS).default("text"))
    .addOption(new Option("--json", "short for --format json").implies({ format: "json" }))
    .addHelpText(
      "after",
      "\nExample:\n  mk check -t wp85 system.sdef\n  mk check --strict --format sarif apps/*.adef",
    )
    .action(async (paths: string[], flags: Flags) => {
      const result = await checkFiles(paths, inThisProcess(flags));
      report(result, paths, flags);
      if (hasErrors(result.diagnostics)) process.exitCode = 1;
    });
}

function report(result: CheckResult, names: readonly string[], { format }: Flags): void {
  const { diagnostics, files } = result;
  if (format === "text") {
    printDiagnostics(diagnostics, files);
    process.stderr.write(summarise(result));
    return;
  }
  const cwd = process.cwd();
  if (format === "json") {
    printJson(toRecords(diagnostics, cwd, files));
    return;
  }
  const { root, records } = inRepository(diagnostics, { names, cwd, variables: process.env, files });
  if (format === "github") process.stdout.write(githubCommands(records));
  else printJson(sarifLog(records, root));
}

function summarise({ diagnostics, owners }: CheckResult): string {
  const shown = (path: string): string => displayPath(path, process.cwd());
  const parts = Array.from(owners, ([path, owner]) => `Read ${shown(path)} as a part of ${shown(owner)}.\n`);
  const counts = ["error", "warning"].flatMap((kind) => {
    const count = diagnostics.filter(({ severity }) => severity === kind).length;
    return count === 0 ? [] : `${count} ${kind}${count === 1 ? "" : "s"}`;
  });
  return `${parts.join("")}${counts.join(" and ") || "No problems"} found.\n`;
}

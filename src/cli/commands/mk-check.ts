import { type Command, Option } from "commander";
import { type CheckResult, checkFiles, toldForPrograms } from "../../project/check.ts";
import { contentsOf } from "../../project/file/contents.ts";
import { type Told, tellOnce } from "../../text/causes.ts";
import { hasErrors } from "../../text/diagnostic.ts";
import { diskFiles } from "../../text/files.ts";
import { displayPath } from "../../text/paths.ts";
import { toRecords } from "../../text/record.ts";
import { githubCommands } from "../formats/github.ts";
import { inRepository } from "../formats/repository.ts";
import { sarifLog } from "../formats/sarif.ts";
import { addReadFlags, inThisProcess, type ReadFlags, settingsFor } from "../read-options.ts";
import { printCauses, printJson, printMessages } from "../report.ts";

const FORMATS = ["text", "json", "sarif", "github"] as const;

interface Flags extends ReadFlags {
  readonly format: (typeof FORMATS)[number];
  readonly strict?: boolean;
  readonly alone?: boolean;
  readonly eachPlace?: boolean;
}

export function define(command: Command): void {
  addReadFlags(command)
    .argument(
      "[file...]",
      ".sdef, .sinc, .adef, .mdef or .api files, or components (default: the project of mktools.json)",
    )
    .option("--strict", "count warnings as errors")
    .option("--alone", "do not look for the system that a file is a part of")
    .option("--each-place", "give a message for each place, instead of one for each cause")
    .addOption(new Option("--format <name>", "how to report").choices(FORMATS).default("text"))
    .addOption(new Option("--json", "short for --format json").implies({ format: "json" }))
    .addHelpText(
      "after",
      "\nExample:\n  mk check -t wp85 system.sdef\n  mk check --strict --format sarif apps/*.adef",
    )
    .action(async (named: string[], flags: Flags) => {
      const paths = named.length > 0 ? named : wholeProject(command, flags);
      const result = await checkFiles(paths, inThisProcess(flags));
      report(result, paths, flags);
      if (hasErrors(result.diagnostics)) process.exitCode = 1;
    });
}

function wholeProject(command: Command, flags: Flags): readonly string[] {
  const { projectFile } = settingsFor(".", flags);
  if (projectFile) return contentsOf(projectFile, diskFiles());
  return command.error("error: missing required argument 'file'; after 'mk init' it can be left out");
}

function report(result: CheckResult, names: readonly string[], { format, eachPlace }: Flags): void {
  const { diagnostics, files } = result;
  if (format === "text") {
    const messages = eachPlace ? diagnostics : tellOnce(diagnostics);
    printMessages(messages, files);
    process.stderr.write(summarise(messages, result));
    printCauses(diagnostics);
    return;
  }
  const cwd = process.cwd();
  const told = toldForPrograms(diagnostics, eachPlace);
  if (format === "json") {
    printJson(toRecords(told, cwd, files));
    return;
  }
  const { root, records } = inRepository(told, { names, cwd, variables: process.env, files });
  if (format === "github") process.stdout.write(githubCommands(records));
  else printJson(sarifLog(records, root));
}

function summarise(messages: readonly Told[], { owners }: CheckResult): string {
  const shown = (path: string): string => displayPath(path, process.cwd());
  const parts = Array.from(owners, ([path, owner]) => `Read ${shown(path)} as a part of ${shown(owner)}.\n`);
  const counts = ["error", "warning"].flatMap((kind) => {
    const count = messages.filter(({ severity }) => severity === kind).length;
    return count === 0 ? [] : `${count} ${kind}${count === 1 ? "" : "s"}`;
  });
  return `${parts.join("")}${counts.join(" and ") || "No problems"} found.\n`;
}

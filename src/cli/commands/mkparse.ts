import { Command } from "commander";
import { applyPolicy } from "../../check/policy.ts";
import { loadProject } from "../../project/load.ts";
import { type Invocation, parsedModel } from "../../project/parsed-model.ts";
import type { ProjectOptions } from "../../project/types.ts";
import { Failure, fail, hasErrors } from "../../text/diagnostic.ts";
import { diskFiles } from "../../text/files.ts";
import { collect } from "../collect.ts";
import { addReadFlags, type ReadFlags, settingsFor } from "../read-options.ts";
import { printDiagnostics, printJson } from "../report.ts";

interface Flags extends ReadFlags, Omit<Invocation, "args"> {
  readonly objectDir?: string;
}

export async function run(args: string[]): Promise<void> {
  await defineCommand(args).parseAsync(args, { from: "user" });
}

export function defineCommand(args: readonly string[]): Command {
  return addReadFlags(new Command("mkparse"))
    .description("Print a definition file, and all that it names, as JSON.")
    .showHelpAfterError("(add --help for usage)")
    .addHelpText("after", "\nExample:\n  mkparse -t wp85 system.sdef")
    .argument("[file]", "an .sdef, .adef, Component.cdef or .mdef file (default: $LEGATO_DEF_FILE)")
    .option("-w, --object-dir <dir>", "the work folder that $BUILDDIR lies in")
    .option("-o, --output-dir <dir>", "only repeated in the JSON, which always goes to standard output")
    .option("-C, --cflags <flags>", "likewise (repeatable)", collect)
    .option("-X, --cxxflags <flags>", "likewise (repeatable)", collect)
    .option("-L, --ldflags <flags>", "likewise (repeatable)", collect)
    .action((file: string | undefined, flags: Flags) => printModel(file, flags, args));
}

async function printModel(file: string | undefined, flags: Flags, args: readonly string[]): Promise<void> {
  const path = file ?? process.env.LEGATO_DEF_FILE ?? "";
  if (!/\.[sacm]def$/.test(path)) {
    const message = path ? `'${path}' is not an .sdef, .adef, .cdef or .mdef file` : "no file is named";
    fail("unknown-file-kind", message, "name a definition file, or set LEGATO_DEF_FILE");
  }
  const settings = settingsFor(path, flags);
  const options: ProjectOptions = {
    ...settings,
    subject: { kind: "file", path },
    workDir: flags.objectDir,
    files: diskFiles(),
    purpose: "check",
  };
  const project = await loadProject(options);
  const diagnostics = applyPolicy(project.diagnostics, settings);
  if (hasErrors(diagnostics)) throw new Failure(diagnostics);
  printDiagnostics(diagnostics, options.files);
  printJson(parsedModel(project, options, { ...flags, args: ["mkparse", ...args] }));
}

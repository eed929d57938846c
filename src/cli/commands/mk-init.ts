import { lstatSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Command } from "commander";
import { writeFileWhole } from "../../host/whole.ts";
import { PROJECT_FILE } from "../../project/file/find.ts";
import { type Survey, surveyProject } from "../../project/init/survey.ts";
import { fail } from "../../text/diagnostic.ts";
import { displayPath, withShortPaths } from "../../text/paths.ts";
import { commandHint } from "../../text/shell.ts";
import { completeHints } from "../hints.ts";
import { printJson } from "../report.ts";

const MOST_OPEN_SHOWN = 10;

interface Flags {
  readonly target?: string;
  readonly force?: boolean;
  readonly dryRun?: boolean;
  readonly json?: boolean;
}

export function define(command: Command): void {
  command
    .argument("[folder]", "the top folder of the project", ".")
    .option("-t, --target <name>", "the target to write (default: the one that the project names)")
    .option("--force", `replace a ${PROJECT_FILE} that is there`)
    .option("--dry-run", "print the file instead of writing it")
    .option("--json", "print the settings, and what could not be worked out, as JSON")
    .addHelpText("after", "\nExample:\n  mk init -t wp76xx")
    .action(async (folder: string, { target, force, dryRun, json }: Flags) => {
      const top = resolve(folder);
      const path = join(top, PROJECT_FILE);
      const shown = displayPath(path, process.cwd());
      if (!force && !dryRun && lstatSync(path, { throwIfNoEntry: false })) {
        fail(
          "file-exists",
          `'${shown}' exists already`,
          "--dry-run shows a new one, and --force replaces it",
        );
      }
      const survey = await surveyProject({ top, target, variables: process.env });
      if (!dryRun) writeFileWhole(path, survey.text);
      if (json) printJson({ file: path, settings: survey.settings, open: survey.open });
      else {
        process.stdout.write(dryRun ? survey.text : `Wrote ${shown}:\n${survey.text}`);
        const again = commandHint(
          "mk",
          "init",
          "--dry-run",
          "--json",
          ...(target ? ["-t", target] : []),
          top,
        );
        process.stderr.write(completeHints(withShortPaths(describeOpen(survey, again), process.cwd())));
      }
    });
}

function describeOpen({ open }: Survey, listsAll: string): string {
  const lines = open.slice(0, MOST_OPEN_SHOWN).map(({ summary, step }) => `  ${summary}: ${step}\n`);
  if (open.length > MOST_OPEN_SHOWN)
    lines.push(`  and ${open.length - MOST_OPEN_SHOWN} more, which ${listsAll} lists\n`);
  return lines.length > 0 ? `What mk init could not work out:\n${lines.join("")}` : "";
}

import { Argument, type Command, Option } from "commander";
import type { PartKind } from "../../scaffold/scaffold.ts";
import { displayPath } from "../../text/paths.ts";
import { commandHint } from "../../text/shell.ts";
import { completeHints } from "../hints.ts";
import { printDiagnostics, printJson } from "../report.ts";

const KINDS: readonly PartKind[] = ["system", "app", "component", "api"];

interface Flags {
  readonly in?: string;
  readonly alone?: boolean;
  readonly dryRun?: boolean;
  readonly json?: boolean;
}

export function define(command: Command): void {
  command
    .addArgument(new Argument("<kind>", "what to make").choices(KINDS))
    .argument("<name>", "its name; with a folder before it, as in apps/valve, the files go there")
    .option("--in <file>", "the system, app or component to add it to (default: the nearest)")
    .addOption(new Option("--alone", "add it to nothing that is there").conflicts("in"))
    .option("--dry-run", "name the files instead of writing them")
    .option("--json", "print the files' paths as JSON")
    .addHelpText(
      "after",
      "\nExample:\n  mk new system plant\n  mk new app valve\n  mk new api flow --in valve",
    )
    .action(async (kind: PartKind, name: string, flags: Flags) => {
      if (kind === "system" && flags.in !== undefined)
        command.error("error: a system goes in nothing; leave out --in");
      await make(kind, name, flags);
    });
}

async function make(kind: PartKind, name: string, { in: named, alone, dryRun, json }: Flags): Promise<void> {
  const { scaffold } = await import("../../scaffold/scaffold.ts");
  const cwd = process.cwd();
  const parent = alone ? false : named;
  const { warnings, ...result } = await scaffold({ kind, name, parent, dryRun, cwd, variables: process.env });
  printDiagnostics(dryRun ? warnings.map(({ span: _span, ...rest }) => rest) : warnings);
  if (json) return printJson(result);
  const runs = displayPath(result.runs, cwd);
  const next = `${commandHint("mk", "run", runs)} runs it, and ${commandHint("mk", "run", "--test", runs)} tests it.`;
  const lines = [
    ...result.created.map((path) => `${dryRun ? "Would write" : "Wrote"} ${displayPath(path, cwd)}`),
    ...result.changed.map((path) => `${dryRun ? "Would add" : "Added"} to ${displayPath(path, cwd)}`),
    ...(dryRun ? [] : [completeHints(next)]),
  ];
  process.stdout.write(`${lines.join("\n")}\n`);
}

import { type Command, InvalidArgumentError } from "commander";
import { quote } from "shlex";
import { type Adoption, adopt, undoAdoption } from "../../adopt/adopt.ts";
import { settingsFor } from "../read-options.ts";
import { printJson } from "../report.ts";

interface Flags {
  readonly undo?: boolean;
  readonly into?: string;
  readonly json?: boolean;
}

const EXAMPLES = `
Examples:
  LEGATO_ROOT=~/legato-af mktools adopt
  LEGATO_ROOT=/opt/sdk/legato mktools adopt --into ~/legato`;

export function define(command: Command): void {
  command
    .option("--into <dir>", "leave the tree as it is, and make this folder a stand-in for it", parseFolder)
    .option("--undo", "restore the tree, or remove the stand-in")
    .option("--json", "print JSON")
    .addHelpText("after", EXAMPLES)
    .action(async ({ undo, into, json }: Flags) => {
      const options = { cwd: process.cwd(), variables: settingsFor(".", {}).variables, into };
      const adoption = await (undo ? undoAdoption(options) : adopt(options));
      if (json) return printJson(adoption);
      const lines = [...changeLines(adoption), ...(undo ? undoSummary(adoption) : summary(adoption))];
      process.stdout.write(`${lines.join("\n")}\n`);
    });
}

function parseFolder(text: string): string {
  if (text !== "") return text;
  throw new InvalidArgumentError("It takes a folder.");
}

function changeLines({ changes, standsInFor }: Adoption): string[] {
  const major = changes.filter(({ isMinor }) => !isMinor);
  const lines = major.map(
    ({ action, path, note }) => `${action.padEnd(8)} ${path}${note ? ` (${note})` : ""}`,
  );
  const minorCount = changes.length - major.length;
  const isWorthCounting = minorCount > 0 && (standsInFor !== undefined || major.length === 0);
  return isWorthCounting
    ? [...lines, `${minorCount} links and small files changed; --json lists them`]
    : lines;
}

function summary({ root, standsInFor, changes }: Adoption): string[] {
  const state = changes.length > 0 ? "now" : "already";
  if (standsInFor === undefined)
    return [`${root} ${state} uses mktools. 'mktools adopt --undo' restores it.`];
  return [
    `${root} ${state} stands in for ${standsInFor}, and uses mktools. To use it:`,
    `  export LEGATO_ROOT=${quote(root)}`,
    '  export PATH="$LEGATO_ROOT/bin:$PATH"',
  ];
}

function undoSummary({ root, standsInFor, changes }: Adoption): string[] {
  if (changes.length === 0) return [`${root} is not adopted; nothing changed.`];
  if (standsInFor === undefined) return [`${root} is as it was before.`];
  return [`The stand-in is gone. Set LEGATO_ROOT to ${standsInFor} again.`];
}

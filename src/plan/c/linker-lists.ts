import { readFileSync } from "node:fs";
import type { Command, CommandOutput } from "../../execute/step.ts";
import { statOf } from "../../host/stamp.ts";

/** How a linker tells what it read. `--dependency-file` came with binutils 2.35; before, GNU ld could narrate. */
export type LinkerList = "dependency-file" | "verbose";

/** The command, changed so that the linker lists its files. `listPath` is a place for the list. */
export function askingForList(kind: LinkerList, command: Command, listPath: string): Command {
  const flag = kind === "verbose" ? "--verbose" : `--dependency-file=${listPath}`;
  // It goes before all other flags, since ld opens a script as soon as it meets it.
  const first = command.args.findIndex((word) => word.startsWith("-") || word.endsWith(".o"));
  const args = [...command.args.slice(0, first), "-Xlinker", flag, ...command.args.slice(first)];
  if (kind === "dependency-file") return { ...command, args };
  return { ...command, args, variables: { ...command.variables, LC_ALL: "C" }, isStdoutData: true };
}

/** The files as the linker spelt them; nothing if it gave no list. */
export function readList(
  kind: LinkerList,
  { stdout }: CommandOutput,
  listPath: string,
): string[] | undefined {
  if (kind === "verbose") return stdout.includes("attempt to open") ? parseNarration(stdout) : undefined;
  return statOf(listPath) && parseDependencyFile(readFileSync(listPath, "utf8"));
}

/** One file to a line. GNU's linkers indent by two and escape nothing; lld indents by one and escapes for make. */
export function parseDependencyFile(text: string): string[] {
  const [, ...lines] = (text.split("\n\n", 1)[0] ?? "").split("\n").filter(Boolean);
  const paths = lines.map((line) => {
    const path = line.replace(/ \\$/, "");
    if (path.startsWith("  ")) return path.slice(2);
    return path.slice(1).replace(/\\([ #])|\$(\$)/g, "$1$2");
  });
  return [...new Set(paths)];
}

export function parseNarration(text: string): string[] {
  const opened = /^(?:attempt to open (.+) succeeded|opened script file (.+)|found \S+ at (.+))$/gm;
  return [
    ...new Set(
      Array.from(text.matchAll(opened), ([, file, script, needed]) => file ?? script ?? needed ?? ""),
    ),
  ];
}

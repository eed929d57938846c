import { readFileSync } from "node:fs";
import type { Diagnostic } from "vscode";

const linesByPath: Map<string, readonly string[]> = new Map();

/** The server links to a heading of the manual, but VS Code follows a link into a file only by line. */
export function linkedToEntry(diagnostic: Diagnostic): Diagnostic {
  const { code } = diagnostic;
  if (typeof code !== "object" || code.target.scheme !== "file") return diagnostic;
  const index = linesOf(code.target.fsPath).indexOf(`### ${code.target.fragment}`);
  if (index >= 0) diagnostic.code = { ...code, target: code.target.with({ fragment: `L${index + 1}` }) };
  return diagnostic;
}

function linesOf(path: string): readonly string[] {
  try {
    const lines = linesByPath.get(path) ?? readFileSync(path, "utf8").split("\n");
    linesByPath.set(path, lines);
    return lines;
  } catch {
    return [];
  }
}

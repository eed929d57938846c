import { getSystemErrorMap } from "node:util";
import { rankCauses, type Told, tellOnce } from "../text/causes.ts";
import { type Diagnostic, error, Failure } from "../text/diagnostic.ts";
import { diskFiles, type Files } from "../text/files.ts";
import { withShortPaths } from "../text/paths.ts";
import { renderDiagnostic } from "../text/render.ts";
import { completeHints } from "./hints.ts";

const MOST_SHOWN = 500;
const MOST_CAUSES = 5;

/** Each cause once. */
export function printDiagnostics(diagnostics: readonly Diagnostic[], files: Files = diskFiles()): void {
  printMessages(tellOnce(diagnostics), files);
}

export function printMessages(diagnostics: readonly Told[], files: Files): void {
  const colour = process.stderr.isTTY && !process.env.NO_COLOR;
  const options = {
    files,
    cwd: process.cwd(),
    colour,
    hasAbsolutePlaces: Boolean(process.env.MK_ABSOLUTE_PATHS),
  };
  // Errors must not be the ones that are cut.
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  const shown = (diagnostics.length > MOST_SHOWN && errors.length > 0 ? errors : diagnostics).slice(
    0,
    MOST_SHOWN,
  );
  for (const diagnostic of shown) {
    process.stderr.write(completeHints(renderDiagnostic(diagnostic, options)));
  }
  const hidden = diagnostics.length - shown.length;
  if (hidden > 0) process.stderr.write(`note: ${hidden} more are not shown; --json lists them all\n`);
}

/** What to do first. A single place has said it all already. */
export function printCauses(diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.filter(({ cause }) => cause).length < 2) return;
  const causes = rankCauses(diagnostics);
  const lines = causes.slice(0, MOST_CAUSES).map(({ summary, places, step }, index) => {
    return `  ${index + 1}. ${summary} (${places} place${places === 1 ? "" : "s"}): ${step}\n`;
  });
  const more = causes.length > MOST_CAUSES ? `  and ${causes.length - MOST_CAUSES} more\n` : "";
  process.stderr.write(
    completeHints(withShortPaths(`What to mend first:\n${lines.join("")}${more}`, process.cwd())),
  );
}

/** For lines with names from files of any origin, which must not steer the terminal. */
export function printUntrusted(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${line.replace(/\p{Cc}/gu, "?")}\n`).join(""));
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** The end of every command that throws. */
export function reportFailure(cause: unknown): void {
  process.exitCode = 1;
  printDiagnostics(cause instanceof Failure ? cause.diagnostics : [describe(cause)]);
  if (process.env.MK_DEBUG && cause instanceof Error) process.stderr.write(`${cause.stack}\n`);
}

function describe(cause: unknown): Diagnostic {
  const { errno, syscall, path, message } = Object(cause) as NodeJS.ErrnoException;
  const meaning = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  if (meaning) return error("system-error", `cannot ${syscall}${path ? ` '${path}'` : ""}: ${meaning}`);
  return error("internal-error", message ?? String(cause), undefined, {
    notes: [{ message: "this is a fault in mktools; please report it, with the output under MK_DEBUG=1" }],
  });
}

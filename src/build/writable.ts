import { accessSync, constants } from "node:fs";
import { dirname } from "node:path";
import { statOf } from "../host/stamp.ts";
import { fail } from "../text/diagnostic.ts";
import { displayPath } from "../text/paths.ts";

/** Fails now, and not after all the compiling, if `folder` can be neither made nor written in. */
export function requireWritable(folder: string, cwd: string, flag: string): void {
  let existing = folder;
  while (!statOf(existing) && existing !== dirname(existing)) existing = dirname(existing);
  const problem = problemWith(existing);
  if (problem === undefined) return;
  const culprit = existing === folder ? "it" : `'${displayPath(existing, cwd)}'`;
  fail(
    "bad-option",
    `cannot write in '${displayPath(folder, cwd)}': ${culprit} ${problem}`,
    `${flag} names another place`,
  );
}

function problemWith(path: string): string | undefined {
  if (!statOf(path)?.isDirectory()) return "is not a directory";
  try {
    accessSync(path, constants.W_OK);
    return undefined;
  } catch {
    return "is read-only";
  }
}

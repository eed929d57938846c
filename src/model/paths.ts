import { dirname, isAbsolute, relative, resolve } from "node:path";
import type { Variables } from "../host/variables.ts";
import { strayDollar } from "../syntax/definition/cursor.ts";
import type { Protect } from "../syntax/definition/scope.ts";
import { isQuoted } from "../syntax/definition/scope.ts";
import type { Word } from "../syntax/definition/tree.ts";
import { type Diagnostic, startOf, warning } from "../text/diagnostic.ts";
import { type Files, textOf } from "../text/files.ts";
import { locate, notFound, type Search } from "../text/find.ts";
import { HOST_TARGET } from "../toolchain/settings.ts";
import { unsetVariable } from "./causes.ts";
import type { Reader } from "./reader.ts";

const IN_A_HOME = /^["']?\/(?:home\/(?!root\/)[^/$]+|Users\/[^/$]+|root)\//;

/** Rightly empty for a host's compiler. */
const SYSROOT = "LEGATO_SYSROOT";

export type Wanted = Omit<Search, "name" | "span">;

/** The word with its variables replaced and without its quotes. */
export function expand(word: Word, reader: Reader, protect?: Protect): string {
  const problem = strayDollar(word);
  if (problem) reader.report(problem);
  return reader.scope.expand(word, protect);
}

/** A path that cannot be looked for now. One that is only an unset variable is a way to say "nothing". */
export function uncheckedPath(word: Word, reader: Reader): string {
  const path = expand(word, reader);
  if (path) warnOfUnset(word, path, reader);
  return path;
}

/** The file that `word` names on this machine, or the reason why there is none. */
export function search(
  word: Word,
  wanted: Wanted,
  reader: Reader,
  name = expand(word, reader),
): string | Diagnostic {
  const { folders, suffixes, kind } = wanted;
  const found = locate(reader.files, { name, folders, suffixes, kind });
  if (found === undefined) return explainMiss(word, name, wanted, reader);
  warnOfUnset(word, name, reader);
  warnOfHome(word, reader);
  reader.refer(word.span, startOf(found));
  return found;
}

function explainMiss(word: Word, name: string, wanted: Wanted, reader: Reader): Diagnostic {
  const { span } = word;
  const { purpose, variables } = reader.options;
  const isLastResort = isAbsolute(word.text) && probesUnknownSysroot(span.file, variables, reader.files);
  if (purpose === "build" || !(isLastResort || reader.scope.unsetIn(word).includes(SYSROOT))) {
    return notFound({ ...wanted, name, span });
  }
  // A check needs no compiler, and only a compiler can tell where its sysroot is.
  const step = `set ${SYSROOT}, or the target's toolchain, to have it checked`;
  const cause = { ...unsetVariable(SYSROOT), step };
  const message = `${cause.summary}, so this ${wanted.what} is not checked`;
  return warning("unset-variable", message, span, { notes: [{ message: step }], cause });
}

/** Legato's wrappers of libraries try several paths in the sysroot, and then bundle one such as `/curl/not/found`. */
export function probesUnknownSysroot(file: string, variables: Variables, files: Files): boolean {
  if (variables[SYSROOT] || variables.LEGATO_TARGET === HOST_TARGET) return false;
  return /_exists\s*\(\s*"?\$\{?LEGATO_SYSROOT\b/.test(textOf(file, files) ?? "");
}

/** Like `search`, but a miss is reported. */
export function find(word: Word, wanted: Wanted, reader: Reader, name?: string): string | undefined {
  const found = search(word, wanted, reader, name);
  if (typeof found === "string") return found;
  reader.report(found);
  return undefined;
}

/** Search folders and include folders are relative to where the tool is run, not to the file that names them. */
export function folderFromCwd(word: Word, reader: Reader): string | undefined {
  const path = uncheckedPath(word, reader);
  if (!path) return undefined;
  warnOfHome(word, reader);
  if (!isAbsolute(path)) warnOfCwd(word, path, reader);
  return resolve(reader.options.cwd, path);
}

export function warnOfCwd(word: Word, path: string, reader: Reader): void {
  const { span } = word;
  const message = `'${path}' is relative to the current directory, so it works only when the build is run from one place`;
  const isBesideFile = reader.files.kind(resolve(dirname(span.file), path)) !== "missing";
  const fromFile = isBesideFile ? path : relative(dirname(span.file), resolve(reader.options.cwd, path));
  const replacement = quoteIfNeeded(`$CURDIR/${fromFile}`);
  const fix = word.text.includes("$") ? undefined : { title: `Change to ${replacement}`, span, replacement };
  const notes = [{ message: "start it with $CURDIR, the folder of this file" }];
  reader.report(warning("cwd-relative-path", message, span, { notes, fix }));
}

function warnOfUnset(word: Word, path: string, reader: Reader): void {
  if (!word.text.includes("$")) return;
  for (const name of reader.scope.unsetIn(word).filter((unset) => unset !== SYSROOT)) {
    const cause = unsetVariable(name);
    const details = { notes: [{ message: cause.step }], cause };
    reader.report(
      warning("unset-variable", `$${name} is not set, so this path is '${path}'`, word.span, details),
    );
  }
}

function warnOfHome({ text, span }: Word, reader: Reader): void {
  if (!IN_A_HOME.test(text)) return;
  const path = isQuoted(text) ? text.slice(1, -1) : text;
  const replacement = quoteIfNeeded(
    `$CURDIR/${relative(dirname(span.file), path)}${path.endsWith("/") ? "/" : ""}`,
  );
  const message = "this path leads into someone's home folder, so the build works only on their machine";
  const notes = [{ message: "start it with $CURDIR, the folder of this file, or with a variable" }];
  reader.report(
    warning("home-path", message, span, {
      notes,
      fix: { title: `Change to ${replacement}`, span, replacement },
    }),
  );
}

export function quoteIfNeeded(path: string): string {
  return /^(?:[\w./$-]|\$\{\w+\})+$/.test(path) ? path : JSON.stringify(path);
}

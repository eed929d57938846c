import { dirname, join, resolve } from "node:path";
import type { Variables } from "../../host/variables.ts";
import { COMPONENT_FILE } from "../../model/component.ts";
import { type Diagnostic, type Span, startOf } from "../../text/diagnostic.ts";
import type { Files } from "../../text/files.ts";
import { isWithin } from "../../text/paths.ts";
import { type DiagnosticRecord, toRecords } from "../../text/record.ts";

export interface Run {
  /** As the command line names them. */
  readonly names: readonly string[];
  readonly cwd: string;
  readonly variables: Variables;
  readonly files: Files;
}

export interface InRepository {
  readonly root: string;
  /** Each has a place. Paths below `root` are relative to it. */
  readonly records: readonly DiagnosticRecord[];
}

/** GitHub reads paths from the repository's root, and rejects a whole SARIF log if one result has no place. */
export function inRepository(diagnostics: readonly Diagnostic[], run: Run): InRepository {
  const { files } = run;
  const root = rootOf(run);
  // A repository that is reached through a symlink is the same repository.
  const inside = (span: Span): Span => {
    const real = files.realPath(span.file);
    return isWithin(root, real) ? { ...span, file: real } : span;
  };
  const placed = diagnostics.map(({ span, notes, fix, ...rest }) => ({
    ...rest,
    span: inside(span ?? startOf(fileToBlame(rest.message, run))),
    notes: notes?.map((note) => ({ ...note, span: note.span && inside(note.span) })),
    fix: fix && { ...fix, span: inside(fix.span) },
  }));
  return { root, records: toRecords(placed, root, files) };
}

/** The checkout of a GitHub job wins over a submodule in it. */
function rootOf({ names, cwd, variables, files }: Run): string {
  const starts = [cwd, resolve(cwd, names[0] ?? ".")];
  const folders = starts.flatMap((start) => upFrom(files.realPath(start)));
  const workspace = variables.GITHUB_WORKSPACE && files.realPath(resolve(cwd, variables.GITHUB_WORKSPACE));
  const repositories = folders.filter((folder) => files.kind(join(folder, ".git")) !== "missing");
  const isWorkspace = (folder: string): boolean => folder === workspace;
  return repositories.find(isWorkspace) ?? repositories[0] ?? folders.find(isWorkspace) ?? cwd;
}

function upFrom(folder: string): string[] {
  return folder === "/" ? [folder] : [folder, ...upFrom(dirname(folder))];
}

/** For a problem of no text, such as one of the SDK: the file that it names, else the first that was checked. */
function fileToBlame(message: string, { names, cwd, files }: Run): string {
  const name = names.find((each) => message.includes(`'${each}'`)) ?? names[0] ?? ".";
  const path = resolve(cwd, name);
  return files.kind(path) === "directory" ? join(path, COMPONENT_FILE) : path;
}

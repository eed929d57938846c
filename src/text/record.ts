import type { Told } from "./causes.ts";
import type { Severity, Span } from "./diagnostic.ts";
import { diskFiles, type Files } from "./files.ts";
import { displayPath, withShortPaths } from "./paths.ts";
import { Source } from "./source.ts";

/** Lines and columns count from 1, and the end is just past the last character. All are null if no text is at fault. */
export interface Place {
  readonly file: string | null;
  readonly line: number | null;
  readonly column: number | null;
  readonly endLine: number | null;
  readonly endColumn: number | null;
}

/** A diagnostic that stands by itself, for other programs to read. */
export interface DiagnosticRecord extends Place {
  readonly code: string;
  readonly severity: Severity;
  readonly message: string;
  readonly notes: readonly ({ readonly message: string } & Place)[];
  readonly fix?: { readonly title: string; readonly replacement: string } & Place;
  /** `places` counts those that this record stands for: its own, and those of its last notes. */
  readonly cause?: { readonly summary: string; readonly step: string; readonly places: number };
}

export function toRecords(
  diagnostics: readonly Told[],
  cwd: string,
  files: Files = diskFiles(),
): DiagnosticRecord[] {
  return diagnostics.map((diagnostic) => toRecord(diagnostic, cwd, files));
}

function toRecord(diagnostic: Told, cwd: string, files: Files): DiagnosticRecord {
  const { code, severity, message, span, notes = [], fix, cause, others = [] } = diagnostic;
  const said = (text: string, at: Span | undefined): { message: string } & Place => {
    return { message: withShortPaths(text, cwd), ...placeOf(at, cwd, files) };
  };
  return {
    code,
    severity,
    ...said(message, span),
    notes: [
      ...notes.map((note) => said(note.message, note.span)),
      ...others.map((other) => said(`likewise: ${other.message}`, other.span)),
    ],
    ...(fix && { fix: { title: fix.title, replacement: fix.replacement, ...placeOf(fix.span, cwd, files) } }),
    ...(cause && {
      cause: {
        summary: withShortPaths(cause.summary, cwd),
        step: withShortPaths(cause.step, cwd),
        places: others.length + 1,
      },
    }),
  };
}

function placeOf(span: Span | undefined, cwd: string, files: Files): Place {
  if (!span) return { file: null, line: null, column: null, endLine: null, endColumn: null };
  const read = files.read(span.file);
  const source = read instanceof Source ? read : new Source(span.file, "");
  const end = source.position(span.end);
  return {
    file: displayPath(span.file, cwd),
    ...source.position(span.start),
    endLine: end.line,
    endColumn: end.column,
  };
}

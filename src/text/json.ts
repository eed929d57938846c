import type { Diagnostic, Span } from "./diagnostic.ts";
import { diskFiles, type Files } from "./files.ts";
import { displayPath } from "./paths.ts";
import { Source } from "./source.ts";

/** Diagnostics as reports give them: with a file, line and column in place of each span. */
export function diagnosticsAsJson(
  diagnostics: readonly Diagnostic[],
  cwd: string,
  files: Files = diskFiles(),
): object[] {
  const placeOf = (span: Span | undefined): object => {
    if (!span) return {};
    const source = files.read(span.file);
    return {
      file: displayPath(span.file, cwd),
      ...(source instanceof Source && source.position(span.start)),
    };
  };
  return diagnostics.map(({ code, severity, message, span, notes = [] }) => ({
    ...{ code, severity, message, ...placeOf(span) },
    notes: notes.map((note) => ({ message: note.message, ...placeOf(note.span) })),
  }));
}

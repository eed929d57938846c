import { codeFrameColumns } from "@babel/code-frame";
import type { Told } from "./causes.ts";
import type { Span } from "./diagnostic.ts";
import type { Files } from "./files.ts";
import { displayPath, withShortPaths } from "./paths.ts";
import { Source } from "./source.ts";

export interface RenderOptions {
  readonly files: Files;
  /** Paths below this folder are shown relative to it. */
  readonly cwd: string;
  readonly colour?: boolean;
  /** For an editor that reads the places of messages, but does not know `cwd`. */
  readonly hasAbsolutePlaces?: boolean;
}

const STYLES = { error: "1;31", warning: "1;33", note: "1;36" } as const;
const WIDEST_LINE = 200;
const MOST_OTHERS_SHOWN = 8;

/** In the form of a compiler's messages, which editors and CI logs already know how to link. */
export function renderDiagnostic(diagnostic: Told, options: RenderOptions): string {
  const { severity, message, code, span, notes = [], others = [] } = diagnostic;
  const parts = [renderMessage(severity, `${message} [${code}]`, span, options)];
  for (const note of notes) {
    const indent = note.span ? "" : "  ";
    parts.push(indent + renderMessage("note", note.message, note.span, options));
  }
  for (const other of others.slice(0, MOST_OTHERS_SHOWN)) {
    parts.push(renderMessage("note", `likewise: ${other.message}`, other.span, options, { hasFrame: false }));
  }
  const hidden = others.length - MOST_OTHERS_SHOWN;
  if (hidden > 0) {
    const text = `and ${hidden} more; 'mk check --each-place' shows them all`;
    parts.push(`  ${renderMessage("note", text, undefined, options)}`);
  }
  return `${parts.join("\n")}\n`;
}

function renderMessage(
  kind: keyof typeof STYLES,
  text: string,
  span: Span | undefined,
  { files, cwd, colour, hasAbsolutePlaces }: RenderOptions,
  { hasFrame = true } = {},
): string {
  const message = withShortPaths(text, cwd);
  const label = colour ? `\x1b[${STYLES[kind]}m${kind}:\x1b[0m` : `${kind}:`;
  if (!span) return `${label} ${message}`;
  const path = hasAbsolutePlaces ? span.file : displayPath(span.file, cwd);
  const source = files.read(span.file);
  if (!(source instanceof Source)) return `${path}: ${label} ${message}`;
  const { line, column } = source.position(span.start);
  return `${path}:${line}:${column}: ${label} ${message}${hasFrame ? `\n${renderFrame(source, span)}` : ""}`;
}

function renderFrame(source: Source, span: Span): string {
  const { line, column } = source.position(span.start);
  const skipped = Math.max(0, column - WIDEST_LINE / 2);
  const text = source.line(line).slice(skipped, skipped + WIDEST_LINE);
  const start = column - skipped;
  const end = Math.max(start, Math.min(start + span.end - span.start, text.length + 1));
  // Given only the one line, the frame costs the same in a file of any size.
  const frame = codeFrameColumns(
    text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, (control) => (control === "\t" ? control : "?")),
    { start: { line: 1, column: start }, end: { line: 1, column: end } },
  );
  const number = String(line);
  return frame.replace(/^> 1/, `  ${number}`).replace(/\n {3}/, `\n  ${" ".repeat(number.length)}`);
}

import type { FileKind } from "./files.ts";
import { byBytes } from "./order.ts";

/** A range of a file's decoded text, in UTF-16 offsets. Lines and columns are worked out when shown. */
export interface Span {
  readonly file: string;
  readonly start: number;
  readonly end: number;
}

export interface Located<T> {
  readonly value: T;
  readonly span: Span;
}

export interface Note {
  readonly message: string;
  readonly span?: Span;
}

export interface Fix {
  readonly title: string;
  readonly span: Span;
  readonly replacement: string;
}

/** What lies behind a problem, and maybe behind many. */
export interface Cause {
  /** Such as "$VENDOR is not set". Problems with equal summaries have one cause. */
  readonly summary: string;
  /** The one thing to do about it. */
  readonly step: string;
  readonly setting?: Setting;
}

/** One that would mend a problem. */
export interface Setting {
  /** As in a project file; `$NAME` for a variable. */
  readonly name: string;
  /** Those that would do. */
  readonly values: readonly string[];
  /** For a search folder, the file that is needed from it. */
  readonly finds?: string;
}

export interface Search {
  /** In words, such as "source file". */
  readonly what: string;
  readonly name: string;
  readonly folders: readonly string[];
  readonly span?: Span;
  /** Tried in turn, each in all folders. */
  readonly suffixes?: readonly string[];
  readonly kind?: FileKind;
}

export type Severity = "error" | "warning";

export interface Diagnostic {
  /** Stable, in kebab-case: users put it in `--allow` and in their own scripts. */
  readonly code: string;
  readonly severity: Severity;
  readonly message: string;
  /** Absent when no text is at fault, as with a missing compiler. */
  readonly span?: Span;
  readonly notes?: readonly Note[];
  readonly fix?: Fix;
  readonly cause?: Cause;
  /** The search that failed, until a stage that knows the whole project has made advice of it. */
  readonly search?: Search;
}

export type Details = Pick<Diagnostic, "notes" | "fix" | "cause">;

export function error(code: string, message: string, span?: Span, details?: Details): Diagnostic {
  return { code, severity: "error", message, span, ...details };
}

export function warning(code: string, message: string, span?: Span, details?: Details): Diagnostic {
  return { code, severity: "warning", message, span, ...details };
}

export function hasErrors(diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some((diagnostic) => diagnostic.severity === "error");
}

export function startOf(file: string): Span {
  return { file, start: 0, end: 0 };
}

/** From the start of one span to the end of another; an #include between them leaves only the first. */
export function joinSpans(first: Span, last: Span): Span {
  const isOneRange = first.file === last.file && first.start <= last.end;
  return isOneRange ? { file: first.file, start: first.start, end: last.end } : first;
}

/** An expected failure in work that cannot carry on, such as reading a cut-off bundle. Shown without a stack. */
export class Failure extends Error {
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map((diagnostic) => diagnostic.message).join("\n"));
    this.name = "Failure";
    this.diagnostics = diagnostics;
  }
}

/** `hints` tell the user the way out. */
export function fail(code: string, message: string, ...hints: string[]): never {
  throw new Failure([error(code, message, undefined, { notes: hints.map((hint) => ({ message: hint })) })]);
}

/** By file and place, each once: text that two apps include is read twice. */
export function inReadingOrder(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const unique = new Map(
    diagnostics.map((item) => [JSON.stringify([item.code, item.message, item.span]), item]),
  );
  return [...unique.values()].sort(({ span: left }, { span: right }) => {
    return byBytes(left?.file ?? "", right?.file ?? "") || (left?.start ?? 0) - (right?.start ?? 0);
  });
}

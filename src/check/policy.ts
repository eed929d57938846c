import type { Diagnostic } from "../text/diagnostic.ts";

export interface Policy {
  /** Codes to leave out. */
  readonly allow?: readonly string[];
  /** Warnings count as errors. */
  readonly strict?: boolean;
}

export function applyPolicy(
  diagnostics: readonly Diagnostic[],
  { allow = [], strict }: Policy,
): Diagnostic[] {
  const kept = diagnostics.filter((diagnostic) => !allow.includes(diagnostic.code));
  return strict ? kept.map((diagnostic) => ({ ...diagnostic, severity: "error" })) : kept;
}

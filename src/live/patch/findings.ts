import type { Diagnostic, Severity } from "../../text/diagnostic.ts";

/** Sources need not be at hand when a patch is made, so a place is a line and not a span. */
export interface Place {
  /** The name of the component, then the path from its folder. */
  readonly file: string;
  readonly line?: number;
}

/** An error refuses the patch. The message starts with the place. */
export type Finding = Diagnostic & Partial<Place>;

export const RESTART = "install the new build, which restarts the app";

export function refusal(code: string, message: string, place?: Place, ...waysOut: string[]): Finding {
  const restart = waysOut.length > 0 ? `or ${RESTART}` : RESTART;
  return finding("error", code, message, place, [...waysOut, restart]);
}

export function caution(code: string, message: string, place?: Place, ...hints: string[]): Finding {
  return finding("warning", code, message, place, hints);
}

export function describePlace({ file, line }: Place): string {
  return line ? `${file}:${line}` : file;
}

/** A component that two programs hold gives its findings twice. */
export function eachOnce(findings: readonly Finding[]): Finding[] {
  return [...new Map(findings.map((found) => [`${found.code} ${found.message}`, found])).values()];
}

function finding(
  severity: Severity,
  code: string,
  text: string,
  place: Place | undefined,
  hints: readonly string[],
): Finding {
  const message = place ? `${describePlace(place)}: ${text}` : text;
  return { code, severity, message, notes: hints.map((hint) => ({ message: hint })), ...place };
}

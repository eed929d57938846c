import { type Diagnostic, error, type Span } from "../text/diagnostic.ts";

/** The sections that TelAF adds to an app's settings. */
export const TELAF_SECTIONS: readonly string[] = ["username", "startGroup", "capability"];

export function telafSyntax(what: string, span: Span): Diagnostic {
  const message = `${what} belongs to TelAF, Qualcomm's fork of Legato, which mktools does not support`;
  const notes = [{ message: "build a TelAF project with TelAF's own tools; for Legato, remove this" }];
  return error("not-supported", message, span, { notes });
}

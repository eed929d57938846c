import { type Diagnostic, error, Failure } from "../text/diagnostic.ts";
import { nearest } from "../text/suggest.ts";
import { CATALOGUE } from "./catalogue.ts";

export interface Policy {
  /** Codes to leave out. Each entry may hold several, with commas between them. */
  readonly allow?: readonly string[];
  /** Warnings count as errors. */
  readonly strict?: boolean;
}

/** Throws a `Failure` if the policy allows a code that is unknown, or that leaves a hole in the model. */
export function applyPolicy(diagnostics: readonly Diagnostic[], policy: Policy): Diagnostic[] {
  const allowed = allowedCodes(policy);
  const kept = diagnostics.flatMap((diagnostic) => {
    const { code, severity, notes = [] } = diagnostic;
    if (!allowed.has(code)) return diagnostic;
    if (severity === "warning" || CATALOGUE.get(code)?.lifts === "all") return [];
    return { ...diagnostic, notes: [...notes, { message: "--allow lifts only the warnings of this code" }] };
  });
  return policy.strict ? kept.map((diagnostic) => ({ ...diagnostic, severity: "error" })) : kept;
}

export function allowedCodes({ allow = [] }: Policy): Set<string> {
  const codes = new Set(allow.flatMap((entry) => entry.split(",")).map((code) => code.trim()));
  const refusals = [...codes].flatMap((code) => refusalOf(code) ?? []);
  if (refusals.length > 0) throw new Failure(refusals);
  return codes;
}

function refusalOf(code: string): Diagnostic | undefined {
  const refuse = (message: string, hint: string): Diagnostic => {
    return error("invalid-allow", message, undefined, { notes: [{ message: hint }] });
  };
  const lifts = CATALOGUE.get(code)?.lifts;
  if (lifts === "nothing") {
    return refuse(
      `'${code}' cannot be allowed`,
      "nothing whole can be built after such an error; mend its cause",
    );
  }
  if (lifts) return undefined;
  const match = nearest(code, CATALOGUE.keys());
  const hint = match ? `did you mean '${match}'?` : "a code stands in brackets at the end of each message";
  return refuse(`--allow knows no code '${code}'`, hint);
}

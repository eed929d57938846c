import { type Diagnostic, error, Failure } from "../../text/diagnostic.ts";
import { codeOf } from "./disk.ts";

const FULL_DISK: readonly string[] = ["ENOSPC", "EDQUOT", "EFBIG"];

/** A device outlives most failures, so it turns each into something that can be logged or sent to a caller. */
export function problemsOf(cause: unknown): readonly Diagnostic[] {
  if (cause instanceof Failure) return cause.diagnostics;
  const message = cause instanceof Error ? cause.message : String(cause);
  if (FULL_DISK.includes(codeOf(cause) ?? ""))
    return [error("device-full", `the device is full (${message})`)];
  return [error("device-error", message)];
}

/** What went wrong and the way out, as one line for the log. */
export function explain(cause: unknown): string {
  const parts = problemsOf(cause).flatMap((diagnostic) => [diagnostic, ...(diagnostic.notes ?? [])]);
  return parts.map(({ message }) => message).join("; ");
}

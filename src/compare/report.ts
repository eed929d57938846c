import type { Attempt, Comparison } from "./compare.ts";
import type { Difference } from "./differences.ts";

const THEIRS = "Legato's tools";
const OURS = "mktools";

export function isSame({ original, mktools, differences }: Comparison): boolean {
  return original.succeeded && mktools.succeeded && differences.length === 0;
}

export function describeComparison(comparison: Comparison): string {
  const { original, mktools, differences, folder } = comparison;
  const lines = [
    ...differences.flatMap(describeDifference),
    labelled(THEIRS, timeOf(original)),
    labelled(OURS, timeOf(mktools) + speedOf(comparison)),
    verdictOf(comparison),
    ...(folder === undefined ? [] : [`Both builds are in ${folder}`]),
  ];
  return `${lines.join("\n")}\n`;
}

function describeDifference({
  section,
  what,
  original = "(none)",
  mktools = "(none)",
}: Difference): string[] {
  return [`${section}: ${what}`, `  ${labelled(THEIRS, original)}`, `  ${labelled(OURS, mktools)}`];
}

function labelled(maker: string, text: string): string {
  return `${maker.padEnd(THEIRS.length)}  ${text}`;
}

function timeOf({ succeeded, seconds }: Attempt): string {
  return `${succeeded ? "" : "failed after "}${seconds.toFixed(1)} s`;
}

function speedOf({ original, mktools }: Comparison): string {
  const ratio = original.seconds / mktools.seconds;
  return original.succeeded && mktools.succeeded && ratio >= 1.1 ? `, ${ratio.toFixed(1)} times faster` : "";
}

function verdictOf({ original, mktools, differences: { length } }: Comparison): string {
  if (!original.succeeded && !mktools.succeeded) return "Neither builds it, so nothing was compared.";
  if (!original.succeeded) return `Only ${OURS} builds it, so nothing was compared.`;
  if (!mktools.succeeded) return `Only ${THEIRS} build it, so nothing was compared.`;
  if (length === 0) return "No difference that would matter on a device.";
  return `${length} ${length === 1 ? "difference" : "differences"} that would matter on a device.`;
}

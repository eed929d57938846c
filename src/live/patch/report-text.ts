import { describePlace } from "./findings.ts";
import type { ProgramReport, Report } from "./report.ts";

const SHORT_HASH = 12;

/** Without the warnings. */
export function describeReport({ programs }: Report): string[] {
  return programs.length === 0 ? ["No program changes."] : programs.flatMap(describeProgram);
}

export function describeBuilds({ base, result }: Report): string {
  return `from build ${base.slice(0, SHORT_HASH)} to ${result.slice(0, SHORT_HASH)}`;
}

export function titleOfProgram({ app, name }: Pick<ProgramReport, "app" | "name">): string {
  return app === "" ? name : `${app}/${name}`;
}

function describeProgram(program: ProgramReport): string[] {
  const { cpu, changes, isRevertible, notes } = program;
  const rows = changes.map((each) => [
    each.change,
    each.kind,
    each.name,
    describePlace(each),
    each.notes.join("; "),
  ]);
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const widths = rows[0]?.map((_, column) => widthOf(column)) ?? [];
  const lines = [
    ...rows.map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join("  ")
        .trimEnd(),
    ),
    ...(rows.length === 0 ? ["no function or variable changes"] : []),
    ...notes,
    ...(isRevertible ? [] : ["a transformer runs, so this patch cannot be reverted"]),
  ];
  return [`${titleOfProgram(program)} (${cpu})`, ...lines.map((line) => `  ${line}`)];
}

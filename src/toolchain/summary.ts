import { borrows } from "./borrowed.ts";
import type { Environment } from "./environment.ts";
import { type Sdk, TOOL_NAMES, type Toolchain } from "./types.ts";

export interface EnvironmentSummary extends Toolchain {
  readonly sdk: Pick<Sdk, "kind" | "root" | "release" | "version">;
}

export function summariseEnvironment({ toolchain, sdk }: Environment): EnvironmentSummary {
  const { kind, root, release, version } = sdk;
  return { ...toolchain, sdk: { kind, root, release, version } };
}

type Row = [name: string, value: string, reason: string];

/** A table of each choice and what made it. */
export function describeEnvironment({ toolchain, sdk }: Environment, more: readonly Row[]): string {
  const rows = TOOL_NAMES.map((name): Row => {
    const { command, path, chosenBy } = toolchain.tools[name];
    const shown = path ? [path, ...command.slice(1)] : [...command, "(not found)"];
    return [name, shown.join(" "), chosenBy.join(" + ") || "default"];
  });
  if (toolchain.launcher.length > 0) rows.push(["launcher", toolchain.launcher.join(" "), "CCACHE"]);
  rows.push(["sysroot", toolchain.sysroot ?? "(none)", toolchain.sysrootChosenBy ?? "default"]);
  if (sdk.kind === "legato") rows.push(["SDK", `Legato ${sdk.release} in ${sdk.root}`, "LEGATO_ROOT"]);
  else if (borrows(sdk)) rows.push(["SDK", `built-in, borrowing from ${sdk.root}`, "MK_SDK"]);
  else rows.push(["SDK", "built-in", "LEGATO_ROOT is not set"]);
  rows.push(...more);
  const widthOf = (column: 0 | 1): number => Math.max(...rows.map((row) => row[column].length));
  return rows
    .map(([name, value, reason]) => `${name.padEnd(widthOf(0))}  ${value.padEnd(widthOf(1))}  ${reason}`)
    .map((line) => `${line.trimEnd()}\n`)
    .join("");
}

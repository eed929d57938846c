// What `mk live` and `mk device live` have in common: their options, and how they show processes.
import { type Command, Option } from "commander";
import type { Manner } from "../../live/control.ts";
import { type ProcessReport, titleOfProcess } from "../../live/together.ts";
import { Failure } from "../../text/diagnostic.ts";
import { printJson, printUntrusted } from "../report.ts";
import { type JsonFlag, parseDuration } from "./mk-device-shared.ts";

const DEFAULT_TIMEOUT = 5000;
const SHORT_HASH = 12;
/** A process takes no more. */
export const MOST_PATCH_MIB = 256;

export interface MannerFlags extends JsonFlag {
  readonly lazy?: boolean;
  readonly timeout: number;
}

export function addMannerOptions(command: Command): Command {
  const timeout = new Option("--timeout <time>", "how long threads may take to reach an update point");
  return command
    .option("--lazy", "switch each function at its next call, and leave the stacks alone")
    .addOption(timeout.argParser(parseDuration).default(DEFAULT_TIMEOUT, "5s"))
    .option("--json", "print JSON");
}

export function mannerOf({ lazy, timeout }: MannerFlags): Manner {
  return { lazy, limitMs: timeout };
}

/** With `--json`, a refusal is a report too. `closing` gives the lines that follow those of the processes. */
export async function showProcesses<Report extends { readonly processes: readonly ProcessReport[] }>(
  { json }: JsonFlag,
  ask: () => Promise<Report>,
  closing: (report: Report) => string[] = () => [],
): Promise<void> {
  try {
    const report = await ask();
    if (json) return printJson({ ok: true, ...report });
    const lines = [...report.processes.flatMap(describeProcess), ...closing(report)];
    printUntrusted(lines);
  } catch (cause) {
    if (!json || !(cause instanceof Failure)) throw cause;
    process.exitCode = 1;
    printJson({ ok: false, diagnostics: cause.diagnostics });
  }
}

function describeProcess(report: ProcessReport): string[] {
  const { outcome, version, pauseMicroseconds = 0, patches, functions } = report;
  const title = titleOfProcess(report);
  if (outcome === "unchanged") return [`${title}: has the patch already`];
  if (outcome) {
    return [
      `${title}: ${outcome}, now version ${version} (paused ${(pauseMicroseconds / 1000).toFixed(1)} ms)`,
    ];
  }
  return [
    `${title}: version ${version}`,
    ...patches.map(({ base, result, mode, revertible }) => {
      const builds = `${base.slice(0, SHORT_HASH)} to ${result.slice(0, SHORT_HASH)}`;
      return `    patch from build ${builds}, ${mode}${revertible ? "" : ", cannot be reverted"}`;
    }),
    ...functions.map(({ name, active, handler }) => {
      const title = name.replace(/^_\w+_(?=COMPONENT_INIT(?:_ONCE)?$)/, "");
      return `    ${title}: version ${active} is active${handler ? ", chosen by its adaptation handler" : ""}`;
    }),
  ];
}

import type { Command } from "commander";
import type { CommandEvent } from "../../device/control/commands.ts";
import { command } from "../../device/control/reach.ts";
import type { AppReport, StatusReport, SystemReport } from "../../device/status.ts";
import { printWait } from "../../device/supervisor/waits.ts";
import type { UpdateState } from "../../device/update/states.ts";
import type { Chunks } from "../../host/content.ts";
import { warning } from "../../text/diagnostic.ts";
import { printDiagnostics, printJson } from "../report.ts";
import { type JsonFlag, placeOf, printLines, stopSignal, subcommand } from "./mk-device-shared.ts";
import { addSignatureOptions, type SignatureFlags, withSignedInput } from "./mk-device-signed.ts";

/** Progress is shown in steps of this many percent. */
const PERCENT_STEP = 25;

interface InstallFlags extends JsonFlag {
  readonly keepRunning?: boolean;
}

export function addUpdateCommands(device: Command): void {
  const installing = subcommand(
    device,
    "install <file>",
    "Install a pack or a patch; - reads standard input.",
    "install app.update",
  );
  addSignatureOptions(installing)
    .option("--keep-running", "do not restart apps that live patches have brought to this build")
    .option("--json", "print JSON")
    .action((file: string, flags: InstallFlags & SignatureFlags, self: Command) => {
      return withSignedInput(file, flags, (input, size) => install(self, flags, input, size));
    });

  subcommand(device, "status", "Show the system and its apps.", "status --json")
    .option("--json", "print JSON")
    .action(async ({ json }: JsonFlag, self: Command) => {
      const status = await command(placeOf(self, { creates: true }), "status");
      if (json) return printJson(status);
      printLines([
        `The device is ${status.running ? `running (pid ${status.pid})` : "stopped"}.`,
        ...(status.update ? [`Update: ${status.update}`] : []),
        `Current: ${describeSystem(status.system)}`,
        ...status.earlierSystems.map((system) => `Earlier: ${describeSystem(system)}`),
        ...describeApps(status.apps),
      ]);
    });

  subcommand(device, "verify", "Rehash the installed system and apps.", "verify")
    .option("--json", "print JSON")
    .action(async ({ json }: JsonFlag, self: Command) => {
      const verdicts = await command(placeOf(self), "verify");
      const ok = verdicts.every(({ problem }) => !problem);
      if (!ok) process.exitCode = 1;
      if (json) return printJson({ ok, verdicts });
      printLines(verdicts.map(({ kind, name, problem }) => `${kind} ${name}: ${problem ?? "ok"}`));
    });

  subcommand(device, "mark-good", "End probation, and delete the earlier systems.", "mark-good")
    .option("--force", "even if an app has locked probation")
    .option("--json", "print JSON")
    .action(async (flags: JsonFlag & { force?: boolean }, self: Command) => {
      reportSystem(await command(placeOf(self), "markGood", flags.force ?? false), flags);
    });

  subcommand(device, "rollback", "Return to the previous system.", "rollback")
    .option("--json", "print JSON")
    .action(async (flags: JsonFlag, self: Command) =>
      reportSystem(await command(placeOf(self), "rollBack"), flags),
    );
}

export function reportSystem(status: StatusReport, { json }: JsonFlag): void {
  if (json) printJson(status);
  else printLines([`Current: ${describeSystem(status.system)}`]);
}

export function describeApps(apps: readonly AppReport[]): string[] {
  return apps.flatMap(({ name, version, state, waiting, problem }) => [
    `[${state}] ${name}${version && ` ${version}`}`,
    ...[...waiting.map(printWait), ...(problem ? [problem] : [])].map((line) => `    ${line}`),
  ]);
}

function describeSystem({ index, name, md5, status }: SystemReport): string {
  return `system ${index}, '${name}', md5 ${md5} (${status})`;
}

export async function install(
  self: Command,
  { json, keepRunning }: InstallFlags,
  input: Chunks,
  size?: number,
): Promise<void> {
  const place = { ...placeOf(self, { creates: true, signal: stopSignal() }), emit: progressPrinter() };
  const report = await command({ ...place, input }, "install", { size, keepRunning });
  printDiagnostics(report.problems);
  if (report.error) {
    process.exitCode = 1;
    process.stderr.write(`The update failed with ${report.error}.\n`);
  }
  if (json || !report.error) reportSystem(report, { json });
}

function progressPrinter(): (event: CommandEvent) => void {
  let shown: { state: UpdateState; step: number } | undefined;
  return (event) => {
    if (event.kind === "warning") printDiagnostics([warning("wrong-md5", event.message)]);
    if (event.kind !== "progress" || event.progress.state === "unpacked") return;
    const { state, percent } = event.progress;
    const step = Math.floor(percent / PERCENT_STEP);
    if (state === shown?.state && step === shown.step) return;
    shown = { state, step };
    process.stderr.write(
      state === "unpacking" || state === "applying" ? `${state} ${percent}%\n` : `${state}\n`,
    );
  };
}

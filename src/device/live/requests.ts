// What `mk device live` asks of a running device.
import type { Manner } from "../../live/control.ts";
import { decodeLivePatch } from "../../live/patch/file.ts";
import { titleOfProgram } from "../../live/patch/report-text.ts";
import {
  applyTogether,
  type ProcessReport,
  revertTogether,
  statusOfAll,
  titleOfProcess,
} from "../../live/together.ts";
import { fail } from "../../text/diagnostic.ts";
import type { Device } from "../device.ts";
import { programProcesses } from "./processes.ts";

export interface LiveReport {
  readonly processes: readonly ProcessReport[];
  /** The programs that a patch changes, but that no process runs. */
  readonly notRunning?: readonly string[];
}

/** `file` is what a failure calls the patch. */
export function applyLive(device: Device, bytes: Buffer, file: string, manner: Manner): Promise<LiveReport> {
  const { programs } = decodeLivePatch(bytes, file).report;
  if (programs.some(({ app }) => app === "")) {
    fail("usage", `${file} is for a program of mkexe`, "apply it with 'mk live apply FILE PID'");
  }
  return device.turns.take(async () => {
    device.requireSupervisor();
    const titles = programs.map(titleOfProgram);
    const apps = new Set(programs.map(({ app }) => app));
    const processes = programProcesses(device, apps).filter(({ name }) => titles.includes(name));
    if (processes.length === 0) {
      const changed = titles.length > 0 ? `it changes ${titles.join(", ")}` : "it changes none";
      fail("not-running", `no program that ${file} changes is running`, changed);
    }
    return {
      processes: logged(device, await applyTogether(processes, bytes, manner)),
      notRunning: titles.filter((title) => !processes.some(({ name }) => name === title)),
    };
  });
}

/** Of one app, or of all. */
export async function liveStatus(device: Device, app?: string): Promise<LiveReport> {
  device.requireSupervisor();
  if (app !== undefined) device.store.requireApp(app);
  const apps = app === undefined ? device.store.current.apps.keys() : [app];
  return { processes: await statusOfAll(programProcesses(device, apps)) };
}

export function revertLive(device: Device, app: string | undefined, manner: Manner): Promise<LiveReport> {
  return device.turns.take(async () => {
    const { processes } = await liveStatus(device, app);
    return { processes: logged(device, await revertTogether(processes, manner)) };
  });
}

function logged({ log }: Device, reports: readonly ProcessReport[]): readonly ProcessReport[] {
  const say = log.voice("live");
  for (const report of reports.filter(({ outcome }) => outcome !== "unchanged")) {
    say(`${titleOfProcess(report)} is ${report.outcome}, and now at version ${report.version}`);
  }
  return reports;
}

// The two ways to install an app without restarting it: patch it now, or find that it has been patched already.
import { basename } from "node:path";
import { askProcess } from "../../live/control.ts";
import type { ProgramDescription } from "../../live/description.ts";
import { patchExecutables } from "../../live/patch/make.ts";
import type { Report } from "../../live/patch/report.ts";
import { applyTogether, type ProcessReport, statusOfAll, titleOfProcess } from "../../live/together.ts";
import { Failure, fail } from "../../text/diagnostic.ts";
import { SECOND } from "../basics/clock.ts";
import { problemsOf } from "../basics/problems.ts";
import type { Device } from "../device.ts";
import type { Change } from "../store/unpack.ts";
import { sessionOf } from "../supervisor/members.ts";
import { withClients } from "../supervisor/settings.ts";
import type { KeepRunning } from "../update/states.ts";
import { type ProgramProcess, programProcesses } from "./processes.ts";
import { type RebuiltApp, rebuiltApp } from "./rebuilt-app.ts";

/** Whoever has saved an edit is waiting, and a restart would show it as soon. */
const WATCH_LIMIT = SECOND;

/** For `mk run --watch --live`. The log has a line for each app that is patched, or says why it restarts. */
export function byPatching(device: Device): KeepRunning {
  const say = device.log.voice("live");
  return async (change, changed) => {
    const supervisor = device.requireSupervisor();
    const kept = new Set([...changed].filter((app) => supervisor.isRunning(app)));
    const explained = new Set<string>();
    for (const app of kept) {
      if (restartedBy(device, changed, kept).has(app)) continue;
      try {
        for (const line of await patchApp(device, change, app)) say(line);
      } catch (cause) {
        say(`app '${app}' restarts: ${reasonOf(cause)}`);
        kept.delete(app);
        explained.add(app);
      }
    }
    for (const app of restartedBy(device, changed, kept)) {
      if (explained.has(app) || !supervisor.isRunning(app)) continue;
      say(`app '${app}' restarts: so does a server that it is bound to`);
    }
    return kept;
  };
}

/** For `mk device install --keep-running`. It fails rather than restart an app that has live patches. */
export function ifPatchedAlready(device: Device): KeepRunning {
  const refuse = (app: string, reason: string): never => {
    return fail(
      "would-restart",
      `app '${app}' has live patches, but would have to restart: ${reason}`,
      "install the build that its patches lead to, or leave out --keep-running",
    );
  };
  return async (change, changed) => {
    const patched = new Set<string>();
    for (const app of device.store.current.apps.keys()) {
      const reports = await statusOfAll(programProcesses(device, [app]));
      if (reports.some(({ patches }) => patches.length > 0)) patched.add(app);
    }
    for (const app of [...patched].filter((name) => changed.has(name))) {
      await requireUpToDate(device, change, app).catch((cause) => refuse(app, reasonOf(cause)));
    }
    for (const app of restartedBy(device, changed, patched)) {
      if (patched.has(app)) refuse(app, "so does a server that it is bound to");
    }
    return patched;
  };
}

function restartedBy(
  { trees }: Device,
  changed: ReadonlySet<string>,
  kept: ReadonlySet<string>,
): Set<string> {
  return withClients(trees.system, new Set([...changed].filter((app) => !kept.has(app))));
}

/** Gives lines for the log. */
async function patchApp(device: Device, change: Change, app: string): Promise<string[]> {
  const { installed, next } = rebuiltApp(device.store, change, app);
  const { patch, diagnostics } = patchExecutables(installed, next);
  if (!patch) throw new Failure(diagnostics);
  const programs = patch.report.programs.map(({ name }) => name);
  const processes = programProcesses(device, [app]).filter(({ program }) => programs.includes(program));
  requireStartedBySupervisor(device, app, programs);
  requireRunning(device, app, programs, processes);
  return describePatch(
    app,
    patch.report,
    await applyTogether(processes, patch.bytes, { limitMs: WATCH_LIMIT }),
  );
}

async function requireUpToDate(device: Device, change: Change, app: string): Promise<void> {
  const rebuilt = rebuiltApp(device.store, change, app);
  requireSameInputs(rebuilt);
  const processes = programProcesses(device, [app]);
  for (const { name, description } of rebuilt.next) {
    const wanted = unitsOf(description);
    const installed = rebuilt.installed.find((program) => program.name === name);
    if (unitsOf(installed?.description) !== wanted) requireStartedBySupervisor(device, app, [name]);
    for (const process of processes.filter(({ program }) => program === name)) {
      const answer = await askProcess(process.pid, { verb: "status" });
      if (answer.ok && answer.units.toSorted().join() === wanted) continue;
      fail("wrong-base", `${titleOfProcess(process)} does not run the code of this build`);
    }
  }
}

function unitsOf(description: ProgramDescription | undefined): string | undefined {
  const ids = description?.modules.flatMap(({ units }) => units.map(({ id }) => id));
  return ids?.sort().join();
}

/** No patch can have changed the archives and flags that a program is linked from. */
function requireSameInputs({ installed, next }: RebuiltApp): void {
  const [before, after] = [installed, next].map((programs) => {
    const inputs = programs.map(({ name, description }) => [
      name,
      description.modules.map((it) => it.inputs),
    ]);
    return JSON.stringify(inputs);
  });
  if (before !== after) fail("live-file-changed", "its programs are linked from other things");
}

/** A sandbox keeps the files that it began with, so what the app itself starts there would be the old program. */
function requireStartedBySupervisor(device: Device, app: string, programs: readonly string[]): void {
  const site = device.requireSupervisor().siteOf(app);
  if (!site?.root?.isSandbox) return;
  const started = site.app.processes.map(({ args: [program = ""] }) => basename(program));
  const other = programs.find((program) => !started.includes(program));
  if (other) fail("live-file-changed", `its sandbox would go on holding the old program '${other}'`);
}

/** One that has ended needs a start to show the edit, and one that is still starting would miss the patch. */
function requireRunning(
  device: Device,
  app: string,
  programs: readonly string[],
  found: readonly ProgramProcess[],
): void {
  const supervisor = device.requireSupervisor();
  for (const settings of supervisor.siteOf(app)?.app.processes ?? []) {
    if (!programs.includes(basename(settings.args[0] ?? ""))) continue;
    const leader = supervisor.processesOf(app).find((process) => process.settings === settings);
    if (leader && found.some(({ pid }) => sessionOf(pid) === leader.pid)) continue;
    fail("not-running", `its process '${settings.name}' is not running`);
  }
}

function describePatch(
  app: string,
  { programs, warnings }: Report,
  reports: readonly ProcessReport[],
): string[] {
  const changes = programs.flatMap((program) => program.changes);
  const names = [...new Set(changes.map(({ name }) => name))].join(", ") || "no function or variable changes";
  const pause = Math.max(0, ...reports.map(({ pauseMicroseconds = 0 }) => pauseMicroseconds));
  const remarks = new Set([
    ...changes.flatMap(({ name, notes }) => (notes.length > 0 ? `${name}: ${notes.join("; ")}` : [])),
    ...programs.flatMap(({ notes }) => notes),
    ...warnings.map(({ message }) => `warning: ${message}`),
  ]);
  return [
    `app '${app}' is patched: ${names} (paused ${(pause / 1000).toFixed(1)} ms)`,
    ...Array.from(remarks, (remark) => `    ${remark}`),
  ];
}

function reasonOf(cause: unknown): string {
  const [first, ...others] = problemsOf(cause);
  return `${first?.message}${others.length > 0 ? ` (and ${others.length} more)` : ""}`;
}

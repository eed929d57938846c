import { setTimeout } from "node:timers/promises";
import { SECOND } from "../basics/clock.ts";
import type { Launch } from "./launch.ts";
import { findMembers, killMembers, type Membership, sessionOf, signalAll } from "./members.ts";
import { AppProcess, type Exit } from "./process.ts";
import type { Reaper } from "./reaper.ts";
import type { ProcessSettings } from "./settings.ts";
import type { Site } from "./workbench.ts";

const TERMINATION_TIME = SECOND;
const POLL_MILLISECONDS = 5;

export interface AppEvents {
  onOutput(process: AppProcess, lines: string[], stream: "stdout" | "stderr", startedAt: Site): void;
  onExit(process: AppProcess, exit: Exit): void;
  onWatchdog(process: AppProcess): void;
}

/** The processes of one app, from its start to its stop. */
export class RunningApp {
  readonly processes: Set<AppProcess> = new Set();
  /** Those of the installed apps that it has started processes from. */
  readonly md5s: Set<string> = new Set();

  constructor(
    /** For the next process. */
    public site: Site,
    private readonly reaper: Reaper,
    private readonly events: AppEvents,
  ) {}

  get name(): string {
    return this.site.app.name;
  }

  /** As on a module, an app runs while any process of it does, even one that it has forked off. */
  get isAlive(): boolean {
    return this.processes.size > 0 || this.members.length > 0;
  }

  get members(): number[] {
    return findMembers(membershipOf([this]));
  }

  startProcess(settings: ProcessSettings, launch: Launch): AppProcess {
    const { site } = this;
    this.md5s.add(site.md5);
    const process: AppProcess = new AppProcess(settings, launch, {
      onOutput: (lines, stream) => this.events.onOutput(process, lines, stream, site),
      onWatchdog: () => this.events.onWatchdog(process),
    });
    this.processes.add(process);
    this.reaper.add(process.pid);
    void process.exit.then((exit) => {
      this.processes.delete(process);
      this.reaper.remove(process.pid);
      this.events.onExit(process, exit);
    });
    return process;
  }

  async killProcess(process: AppProcess): Promise<void> {
    process.isDoomed = true;
    if (this.processes.has(process)) signalAll([-process.pid], "SIGKILL");
    await process.exit;
  }
}

/** Clients go before their servers, since losing a server is fatal. Gives the apps in the order of stopping. */
export async function stopApps(apps: readonly RunningApp[]): Promise<RunningApp[]> {
  // From the start, so that none takes another's going for a fault.
  for (const app of apps) for (const process of app.processes) process.isDoomed = true;
  const stopped: RunningApp[] = [];
  for (let left = apps; left.length > 0; left = left.filter((app) => !stopped.includes(app))) {
    const next = outermostOf(left);
    await stopTogether(next);
    stopped.push(...next);
  }
  return stopped;
}

/** The apps that serve none of the others, except in a circle. There is always one. */
function outermostOf(apps: readonly RunningApp[]): RunningApp[] {
  const byName = new Map(apps.map((app) => [app.name, app]));
  const needs = new Map(apps.map((app) => [app, neededBy(app, byName)]));
  const uses = (client: RunningApp, server: RunningApp): boolean => needs.get(client)?.has(server) ?? false;
  return apps.filter((app) => apps.every((other) => !uses(other, app) || uses(app, other)));
}

/** The app itself, its servers, and theirs. */
function neededBy(app: RunningApp, byName: ReadonlyMap<string, RunningApp>): Set<RunningApp> {
  const needed = new Set([app]);
  for (const client of needed) {
    for (const binding of client.site.app.bindings.values()) {
      const server = "app" in binding && byName.get(binding.app);
      if (server) needed.add(server);
    }
  }
  return needed;
}

/** Asks first, and insists after a second. */
async function stopTogether(apps: readonly RunningApp[]): Promise<void> {
  const membership = membershipOf(apps);
  const processes = apps.flatMap((app) => [...app.processes]);
  await untilGone(signalAll(findMembers(membership), "SIGTERM"));
  await untilGone(killMembers(membership));
  await Promise.all(processes.map((process) => process.exit));
}

function membershipOf(apps: readonly RunningApp[]): Membership {
  return {
    // With the NUL that ends the variable, or one app's name could be the start of another's.
    ipcPrefixes: apps.map(({ site }) => `${site.ipcFolder}\0`),
    sessions: new Set(apps.flatMap((app) => Array.from(app.processes, (process) => process.pid))),
  };
}

async function untilGone(pids: readonly number[]): Promise<void> {
  const deadline = performance.now() + TERMINATION_TIME;
  while (pids.some((pid) => sessionOf(pid) !== undefined) && performance.now() < deadline) {
    await setTimeout(POLL_MILLISECONDS);
  }
}

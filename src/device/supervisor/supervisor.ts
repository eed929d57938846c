import { basename, join } from "node:path";
import { quote } from "shlex";
import { childrenOf } from "../../config/tree.ts";
import type { Variables } from "../../host/variables.ts";
import { fail } from "../../text/diagnostic.ts";
import { SECOND } from "../basics/clock.ts";
import { deviceHint } from "../basics/hints.ts";
import { Listeners } from "../basics/listeners.ts";
import { explain } from "../basics/problems.ts";
import type { Turns } from "../basics/turns.ts";
import { nodeAt } from "../config/nodes.ts";
import type { ConfigTrees } from "../config/trees.ts";
import type { DeviceLog } from "../log/device-log.ts";
import type { Store } from "../store/store.ts";
import { RunningApp, stopApps } from "./app.ts";
import { ErrorReader, findingIn } from "./errors.ts";
import { furnishHome, isLacking, placesOf, relinkHome } from "./home.ts";
import { type Launch, planLaunch } from "./launch.ts";
import { sessionOf } from "./members.ts";
import { type AppProcess, type Exit, printExit } from "./process.ts";
import { Reaper } from "./reaper.ts";
import { appSettings, bindingsOf, type ProcessSettings, processSettings } from "./settings.ts";
import { awaitedIn, describeWait, printWait, type Wait } from "./waits.ts";
import { type OwnServices, Wiring } from "./wiring.ts";
import type { Site, Workbench } from "./workbench.ts";

/** A process that faults twice within this time is not restarted again. */
const FAULT_WINDOW = 10 * SECOND;

export interface SupervisorHost {
  readonly store: Store;
  readonly trees: ConfigTrees;
  readonly log: DeviceLog;
  readonly variables: Variables;
  /** Everything that starts or stops apps takes one of these. */
  readonly turns: Turns;
  /** Called within a turn. */
  rebootForFault(): Promise<void>;
}

export type SupervisorEvent = { readonly app: string } & (
  | { readonly kind: "refused"; readonly reason: string }
  | { readonly kind: "started"; readonly process: AppProcess }
  | { readonly kind: "printed"; readonly process: AppProcess; readonly lines: readonly string[] }
  | { readonly kind: "flagged"; readonly process: AppProcess; readonly finding: string }
  | { readonly kind: "exited"; readonly process: AppProcess; readonly exit: Exit }
);

/** Starts and stops apps, and answers their faults. Callers hold a turn. */
export class Supervisor {
  readonly events: Listeners<SupervisorEvent> = new Listeners();
  /** Why each app that failed to start did so. */
  readonly refusals: Map<string, string> = new Map();
  /** Set before any app starts. */
  workbench: Workbench | undefined;
  private readonly running = new Map<string, RunningApp>();
  private readonly lastFaults = new Map<string, Map<string, number>>();
  private readonly wiring: Wiring;
  private reaper: Reaper | undefined;
  private readonly say: (message: string) => void;

  constructor(
    private readonly host: SupervisorHost,
    services: OwnServices,
  ) {
    this.wiring = new Wiring(host.store.layout, services, (app) => host.store.current.apps.has(app));
    this.say = host.log.voice("supervisor");
  }

  isRunning(app: string): boolean {
    return this.running.get(app)?.isAlive ?? false;
  }

  processesOf(app: string): AppProcess[] {
    return [...(this.running.get(app)?.processes ?? [])];
  }

  /** The ids of its processes, with all that they have started. */
  membersOf(app: string): number[] {
    return this.running.get(app)?.members ?? [];
  }

  siteOf(app: string): Site | undefined {
    return this.running.get(app)?.site;
  }

  appsInUse(): string[] {
    return [...this.running.values()].flatMap(({ md5s }) => [...md5s]);
  }

  /** The app was installed while it ran, with other code in the same files. Its next process starts from that. */
  moveToInstalled(app: string): void {
    const running = this.running.get(app);
    if (!running) return;
    const { layout, root, md5: before } = running.site;
    const md5 = this.host.store.requireApp(app);
    running.site = { ...running.site, md5, root: root?.withApp?.(md5) ?? root };
    if (!root?.isSandbox) relinkHome(running.site, layout.app(before));
  }

  /** The process with this id, or the one that it descends from. */
  findProcess(app: string, pid: number): AppProcess | undefined {
    const session = sessionOf(pid);
    return this.processesOf(app).find((process) => process.pid === pid || process.pid === session);
  }

  waitsOf(app: string): Wait[] {
    return this.processesOf(app).flatMap((process) => {
      return [...process.awaited].flatMap((client) => this.waitOf(app, process, client) ?? []);
    });
  }

  /** Of the named apps, or of all, starts those that start by themselves, in the system tree's order. */
  startAutomatic(only?: ReadonlySet<string>, evenIfManual: readonly string[] = []): void {
    const { system } = this.host.trees;
    for (const [user, node] of childrenOf(nodeAt(system, "users"))) {
      this.wiring.connectUser(user, bindingsOf(node));
    }
    for (const app of childrenOf(nodeAt(system, "apps")).keys()) {
      const isWanted = this.host.store.current.apps.has(app) && (only?.has(app) ?? true);
      if (!isWanted) continue;
      if (evenIfManual.includes(app) || !appSettings(system, app).startsManually) this.start(app);
      else this.say(`app '${app}' waits for ${deviceHint(this.host.store.layout.root, "app", "start", app)}`);
    }
  }

  /** The app must be stopped. If it cannot start, `refusals` says why. */
  start(app: string): void {
    try {
      this.refusals.delete(app);
      const running = this.prepare(app);
      const plans = running.site.app.processes.map((settings) => {
        return { settings, launch: this.plan(running, settings) };
      });
      if (plans.length === 0) this.say(`app '${app}' has no processes to run`);
      for (const { settings, launch } of plans) this.startProcess(running, settings, launch);
    } catch (cause) {
      const reason = explain(cause);
      this.refusals.set(app, reason);
      this.say(`app '${app}' did not start: ${reason}`);
      this.events.tell({ kind: "refused", app, reason });
    }
  }

  async stop(apps: Iterable<string> = this.running.keys()): Promise<void> {
    const stopping = [...apps].flatMap((name) => this.running.get(name) ?? []);
    const busy = stopping.filter((app) => app.processes.size > 0);
    const stopped = await stopApps(stopping);
    for (const { name, site } of stopping) {
      site.root?.dismantle();
      this.running.delete(name);
      this.refusals.delete(name);
      this.lastFaults.delete(name);
      this.wiring.disconnectApp(name);
    }
    for (const { name } of stopped.filter((app) => busy.includes(app))) this.say(`app '${name}' stopped`);
  }

  /** How to run one of the app's executables as a process of the app. The caller starts it. */
  planCommand(app: string, executable: string, args: readonly string[]): Launch {
    const running = this.running.get(app) ?? this.prepare(app);
    // A command's path starts at the app's own folder, which is the root only in a sandbox.
    const program = running.site.app.isSandboxed ? executable : `./${join(".", executable)}`;
    return this.plan(running, { ...processSettings(basename(executable)), args: [program, ...args] });
  }

  async close(): Promise<void> {
    await this.stop();
    await this.reaper?.dismiss();
  }

  private prepare(name: string): RunningApp {
    const { log } = this.host;
    const site = this.furnish(name);
    this.reaper ??= new Reaper(`${this.wiring.appsFolder}/`);
    const readers = new WeakMap<AppProcess, ErrorReader>();
    const running: RunningApp = new RunningApp(site, this.reaper, {
      onOutput: (process, lines, stream, startedAt) => {
        if (stream === "stdout") {
          log.write(name, lines);
          this.events.tell({ kind: "printed", app: name, process, lines });
          return;
        }
        const reader =
          readers.get(process) ??
          new ErrorReader(startedAt, process.settings, (shown) => this.noteErrors(name, process, shown));
        readers.set(process, reader);
        reader.read(lines);
      },
      onExit: (process, exit) => this.onExit(running, process, exit),
      onWatchdog: (process) => {
        this.react(running, process, "let its watchdog run out", process.settings.watchdogAction);
      },
    });
    this.running.set(name, running);
    return running;
  }

  private furnish(name: string): Site {
    const { store, trees, variables } = this.host;
    const { layout } = store;
    const { workbench } = this;
    const app = appSettings(trees.system, name);
    const md5 = store.requireApp(name);
    const site = { layout, variables, app, md5, ipcFolder: this.wiring.appFolder(name), workbench };
    const places = placesOf(site);
    const root = workbench?.rootFor?.(site, places);
    if (!root?.isSandbox) furnishHome(layout.writeable(name), places);
    for (const { required = "" } of root?.lacking ?? places.filter(isLacking)) {
      const problem = `app '${name}' requires '${required}', which this machine lacks`;
      if (!workbench) fail("missing-required-item", problem);
      this.say(`warning: ${problem}; --map ${quote(required)}=FILE puts a file of yours in its place`);
    }
    this.wiring.connectApp(name, app.bindings);
    return { ...site, root };
  }

  private plan(running: RunningApp, settings: ProcessSettings): Launch {
    try {
      return planLaunch(running.site, settings);
    } catch (cause) {
      return fail("cannot-start", `cannot run '${settings.name}': ${explain(cause)}`);
    }
  }

  private startProcess(running: RunningApp, settings: ProcessSettings, launch: Launch): void {
    const process = running.startProcess(settings, launch);
    this.say(`${running.name}/${settings.name} started (pid ${process.pid})`);
    this.events.tell({ kind: "started", app: running.name, process });
  }

  private noteErrors(app: string, process: AppProcess, lines: readonly string[]): void {
    this.host.log.write(app, lines);
    for (const line of lines) {
      this.noteWait(app, process, line);
      const finding = findingIn(line);
      if (finding) this.events.tell({ kind: "flagged", app, process, finding });
    }
  }

  private noteWait(app: string, process: AppProcess, line: string): void {
    const client = awaitedIn(line);
    if (client === undefined) return;
    process.awaited.add(client);
    const wait = this.waitOf(app, process, client);
    if (wait) this.say(`${app}/${printWait(wait)}`);
  }

  /** Nothing once the wait is over. */
  private waitOf(app: string, process: AppProcess, client: string): Wait | undefined {
    const binding = this.running.get(app)?.site.app.bindings.get(client);
    if (binding && this.wiring.isOffered(binding)) {
      process.awaited.delete(client);
      return undefined;
    }
    return describeWait(process, client, binding, (server) => {
      if (!this.host.store.current.apps.has(server)) return "is not installed";
      return this.isRunning(server) ? "has not offered it yet" : "is not running";
    });
  }

  private onExit(running: RunningApp, process: AppProcess, exit: Exit): void {
    const { name, faultAction } = process.settings;
    this.events.tell({ kind: "exited", app: running.name, process, exit });
    if (process.isDoomed) return;
    if (exit.code === 0) {
      this.say(`${running.name}/${name} ${printExit(exit)}`);
      return;
    }
    const faults = this.lastFaults.get(running.name) ?? new Map<string, number>();
    const isRepeat = performance.now() - (faults.get(name) ?? -Infinity) < FAULT_WINDOW;
    this.lastFaults.set(running.name, faults.set(name, performance.now()));
    if (isRepeat && faultAction.startsWith("restart")) {
      const what = `${printExit(exit)}, its second fault within ${FAULT_WINDOW / SECOND} s`;
      this.react(running, process, what, this.host.store.current.status === "good" ? "stopApp" : "reboot");
    } else this.react(running, process, printExit(exit), faultAction);
  }

  private react(running: RunningApp, process: AppProcess, what: string, action: string): void {
    const { settings } = process;
    const act = async (): Promise<void> => {
      // An update or the user may have stopped the app while this waited for its turn.
      const isCurrent = this.running.get(running.name) === running;
      this.say(`${running.name}/${settings.name} ${what}${isCurrent ? `; action: ${action}` : ""}`);
      if (!isCurrent) return;
      if (action === "restart" || action === "stop") await running.killProcess(process);
      if (action === "restart") this.startProcess(running, settings, this.plan(running, settings));
      if (action === "stopApp") await this.stop([running.name]);
      if (action === "restartApp") await this.restartAfterFault(running.name);
      if (action === "reboot") await this.host.rebootForFault();
    };
    this.host.turns.take(act).catch((cause) => this.say(`the action '${action}' failed: ${explain(cause)}`));
  }

  /** Unlike any other stop, this one leaves the app's faults on record. */
  private async restartAfterFault(app: string): Promise<void> {
    const faults = this.lastFaults.get(app);
    await this.stop([app]);
    if (faults) this.lastFaults.set(app, faults);
    this.start(app);
  }
}

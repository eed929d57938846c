import { setImmediate, setTimeout } from "node:timers/promises";
import type { Variables } from "../host/variables.ts";
import { fail } from "../text/diagnostic.ts";
import { Connector } from "./avc/connector.ts";
import { connectorHost, usesConnector } from "./avc/host.ts";
import { Records } from "./avc/records.ts";
import { Clock, MINUTE, SECOND } from "./basics/clock.ts";
import { deviceHint } from "./basics/hints.ts";
import { explain } from "./basics/problems.ts";
import { Turns } from "./basics/turns.ts";
import { ConfigTrees } from "./config/trees.ts";
import { DeviceLog } from "./log/device-log.ts";
import type { StandIns } from "./stand-ins/stand-ins.ts";
import { applyChange, changedApps } from "./store/apply.ts";
import type { Layout } from "./store/layout.ts";
import { Store } from "./store/store.ts";
import type { Change } from "./store/unpack.ts";
import { withClients } from "./supervisor/settings.ts";
import type { Supervisor } from "./supervisor/supervisor.ts";
import { Probation } from "./update/probation.ts";
import type { Update } from "./update/states.ts";
import { Updater } from "./update/updater.ts";

const DEFAULT_PROBATION = 30 * MINUTE;
/** How long an app that has updated itself may take to hear of it and call `End`. */
const FAREWELL_TIME = 2 * SECOND;
const QUICK_REBOOT_TIME = 70 * SECOND;
const MOST_QUICK_REBOOTS = 4;

/** A device's folder, held open by this process. It runs apps only between `powerOn` and `close`. */
export class Device {
  readonly store: Store;
  readonly log: DeviceLog;
  readonly trees: ConfigTrees;
  readonly probation: Probation;
  readonly updater: Updater;
  readonly connector: Connector;
  /** Everything that starts or stops apps takes one of these. */
  readonly turns: Turns = new Turns();
  supervisor: Supervisor | undefined;
  /** Only `mk run` has them, since it knows the .api files of the apps. */
  standIns: StandIns | undefined;

  private readonly clock: Clock;
  private readonly say: (message: string) => void;
  private lastFaultReboot = -Infinity;
  private quickReboots = 0;

  constructor(
    layout: Layout,
    readonly variables: Variables,
  ) {
    this.store = new Store(layout);
    this.log = new DeviceLog(layout.log);
    this.say = this.log.voice("device");
    this.clock = new Clock((cause) => this.say(explain(cause)));
    this.trees = new ConfigTrees(layout.config, this.log.voice("config"));
    const probationTime = Number(variables.LE_PROBATION_MS) || DEFAULT_PROBATION;
    this.probation = new Probation(this.clock, this.store, probationTime, this.say);
    this.updater = new Updater(this.store, {
      apply: (change, update, onApplied): Promise<void> => {
        return this.turns.take(() => this.apply(change, update, onApplied));
      },
      log: this.log.voice("update"),
    });
    const records = new Records(layout.avc);
    this.connector = new Connector(this.clock, records, connectorHost(this, records));
  }

  powerOn(supervisor: Supervisor, evenIfManual: readonly string[]): Promise<void> {
    this.supervisor = supervisor;
    this.store.appsInUse = (): string[] => supervisor.appsInUse();
    supervisor.events.add(({ kind, app }) => {
      if (kind === "started" && usesConnector(this, app)) this.connector.expectApp();
    });
    return this.turns.take(() => this.startSystem(evenIfManual));
  }

  /** Lets an update that is being applied finish, and cancels any other. */
  async close(): Promise<void> {
    this.connector.powerOff();
    await this.updater.close();
    await this.turns.take(async () => {
      const { supervisor } = this;
      if (!supervisor) return;
      await this.stopSystem();
      this.supervisor = undefined;
      await supervisor.close();
      this.say("stopped");
      this.probation.noteRest();
    });
    await this.connector.work;
  }

  requireSupervisor(): Supervisor {
    if (this.supervisor) return this.supervisor;
    const start = deviceHint(this.store.layout.root, "start", "--background");
    return fail("device-stopped", "the device is not running", `${start} starts it`);
  }

  /** Moves the clock of probation and of the AirVantage connector. */
  advance(milliseconds: number): Promise<void> {
    return this.clock.advance(milliseconds, async () => {
      // The work under way may set off more, unless it waits for an app to allow updates.
      for (let work: unknown; work !== this.connector.work && this.updater.deferrals.count === 0; ) {
        work = this.connector.work;
        await work;
      }
      await setImmediate();
    });
  }

  reboot(): Promise<void> {
    return this.turns.take(() => this.restart("rebooting"));
  }

  /** Called within a turn. */
  async rebootForFault(): Promise<void> {
    const isQuick = performance.now() - this.lastFaultReboot < QUICK_REBOOT_TIME;
    this.quickReboots = this.probation.isOn ? 0 : isQuick ? this.quickReboots + 1 : 1;
    this.lastFaultReboot = performance.now();
    if (this.quickReboots < MOST_QUICK_REBOOTS) return this.restart("rebooting");
    this.quickReboots = 0;
    await this.requireSupervisor().stop();
    this.say(
      "a good system keeps rebooting, so its apps stay stopped; a module would now reset to the factory's",
    );
  }

  rollBack(): Promise<void> {
    return this.turns.take(() => {
      this.store.fallback();
      return this.restart("rolling back", () => this.restoreFallback());
    });
  }

  /** The rollback waits until no app defers updates. */
  failProbation(): void {
    if (!this.probation.isOn) return;
    this.store.setStatus("bad");
    const rollBack = async (): Promise<void> => {
      if (this.store.current.status === "bad") await this.restart("probation has failed");
    };
    this.updater.deferrals
      .allReleased()
      .then(() => this.turns.take(rollBack))
      .catch((cause) => this.say(explain(cause)));
  }

  private async restart(why: string, whileStopped?: () => Promise<void>): Promise<void> {
    this.say(why);
    this.updater.active?.abandon();
    await this.stopSystem();
    try {
      await whileStopped?.();
    } finally {
      await this.startSystem();
    }
  }

  private async stopSystem(): Promise<void> {
    if (!this.supervisor) return;
    this.probation.interrupt();
    this.connector.powerOff();
    await this.supervisor.stop();
  }

  private async startSystem(evenIfManual: readonly string[] = []): Promise<void> {
    if (!this.supervisor) return;
    while (!this.probation.begin()) {
      this.say(`system ${this.store.current.index} is bad; rolling back`);
      await this.restoreFallback();
    }
    const { index, name, status } = this.store.current;
    this.say(`starting system ${index}, '${name}' (${status})`);
    this.supervisor.startAutomatic(undefined, evenIfManual);
    this.connector.powerOn();
  }

  private restoreFallback(): Promise<void> {
    return this.trees.replaceFiles(() => this.store.rollBack());
  }

  private async apply(change: Change, update: Update, onApplied: () => void): Promise<void> {
    update.failIfCancelled();
    const { store, trees, supervisor } = this;
    const { app: driver = "", onlyChanged, leavesStopped, keepRunning } = update.request;
    const isSystem = change.systemMd5 !== undefined;
    const restartsAll = isSystem && !onlyChanged;
    const renewed = restartsAll
      ? new Set([...store.current.apps.keys(), ...change.apps.keys()])
      : changedApps(store, change);
    if (!isSystem && renewed.size === 0) return onApplied();

    const spared = (await keepRunning?.(change, renewed)) ?? new Set();
    const restarted = onlyChanged
      ? withClients(trees.system, new Set([...renewed].filter((app) => !spared.has(app))))
      : renewed;
    const kept = [...renewed].filter((app) => !restarted.has(app));
    for (const app of kept) renewed.delete(app);
    const stopped = [...restarted].filter((app) => app !== driver);
    const wereRunning = stopped.filter((app) => supervisor?.isRunning(app));
    await supervisor?.stop(stopped);
    try {
      await trees.replaceFiles(() => applyChange(store, change, renewed, trees.system));
    } catch (cause) {
      for (const app of wereRunning) supervisor?.start(app);
      throw cause;
    }
    for (const app of kept) supervisor?.moveToInstalled(app);
    onApplied();

    if (!supervisor) return;
    if (restarted.has(driver)) await setTimeout(FAREWELL_TIME, 0, { signal: update.ended }).catch(() => {});
    if (restartsAll) {
      await this.stopSystem();
      return this.startSystem();
    }
    await supervisor.stop(restarted);
    this.probation.begin();
    const atWork = isSystem || leavesStopped ? wereRunning : [...renewed];
    supervisor.startAutomatic(restarted, onlyChanged ? atWork : []);
  }
}

import { once } from "node:events";
import { join } from "node:path";
import { parseConfig } from "../../config/parse.ts";
import { printConfig } from "../../config/print.ts";
import { ChunkReader } from "../../host/chunk-reader.ts";
import type { Chunks } from "../../host/content.ts";
import type { Manner } from "../../live/control.ts";
import { type Diagnostic, Failure, fail } from "../../text/diagnostic.ts";
import { splitWords } from "../../text/shell.ts";
import type { Phase } from "../avc/connector.ts";
import { receivePack } from "../avc/host.ts";
import type { Job, Outcome, Step } from "../avc/records.ts";
import { SECOND } from "../basics/clock.ts";
import { namesIn } from "../basics/disk.ts";
import { SYSTEM_TREE } from "../config/access.ts";
import { checkNames } from "../config/nodes.ts";
import { parseAddress } from "../config/path.ts";
import type { Device } from "../device.ts";
import type { LiveReport } from "../live/requests.ts";
import type { LogLine } from "../log/device-log.ts";
import type { Requests } from "../stand-ins/requests.ts";
import { type StatusReport, statusOf } from "../status.ts";
import { SHIPPED } from "../store/layout.ts";
import { plainTextIn } from "../store/system.ts";
import { type Verdict, verifyStore } from "../store/verify.ts";
import type { Launch } from "../supervisor/launch.ts";
import type { Progress, UpdateError } from "../update/states.ts";

export type CommandEvent =
  | { readonly kind: "progress"; readonly progress: Progress }
  | { readonly kind: "warning"; readonly message: string }
  | { readonly kind: "log"; readonly line: LogLine };

/** A command's link to whoever gave it, in this process or in another. */
export interface Call {
  readonly input: Chunks;
  /** Aborted when the caller gives up or goes away. */
  readonly signal: AbortSignal;
  emit(event: CommandEvent): void;
}

export interface InstallReport extends StatusReport {
  readonly state: "success" | "failed";
  readonly error?: UpdateError;
  readonly problems: readonly Diagnostic[];
}

export interface AvcReport {
  readonly session: "open" | "closed";
  readonly network: "up" | "down";
  readonly blocks: number;
  readonly pollingMinutes: number;
  readonly retryMinutes: readonly number[];
  /** The first job has a step and a phase once the device has heard of it. */
  readonly queue: readonly (Job & { readonly step?: Step; readonly phase?: Phase })[];
  readonly outcomes: readonly Outcome[];
}

/** All that a user can ask of a device. Arguments and results are plain JSON, so they can cross a socket. */
export class Commands {
  constructor(
    private readonly device: Device,
    private readonly call: Call,
  ) {}

  status(): StatusReport {
    return statusOf(this.device);
  }

  verify(): Verdict[] {
    return verifyStore(this.device.store);
  }

  async install(options: {
    size?: number;
    onlyChanged?: boolean;
    keepRunning?: boolean;
  }): Promise<InstallReport> {
    const { input, signal, emit } = this.call;
    const live = options.keepRunning ? await import("../live/keep-running.ts") : undefined;
    const update = this.device.updater.start({
      size: options.size,
      onlyChanged: options.onlyChanged || options.keepRunning,
      leavesStopped: options.keepRunning,
      keepRunning: live?.ifPatchedAlready(this.device),
      pack: input,
      onProgress: (progress) => emit({ kind: "progress", progress }),
      onWarning: (message) => emit({ kind: "warning", message }),
    });
    if (signal.aborted) update.end();
    signal.addEventListener("abort", () => update.end());
    update.install();
    await update.done;
    const { error, problems } = update;
    return { state: error ? "failed" : "success", error, problems, ...this.status() };
  }

  markGood(force: boolean): StatusReport {
    const { probation } = this.device;
    if (probation.isOn && probation.locks.count > 0 && !force) {
      fail("probation-locked", "an app has locked probation", "add --force to end it all the same");
    }
    if (probation.isOn) probation.pass();
    return this.status();
  }

  async rollBack(): Promise<StatusReport> {
    await this.device.rollBack();
    return this.status();
  }

  async reboot(): Promise<StatusReport> {
    this.device.requireSupervisor();
    await this.device.reboot();
    return this.status();
  }

  requireApp(app: string): void {
    this.device.store.requireApp(app);
  }

  controlApp(action: "start" | "stop" | "restart", app: string): Promise<void> {
    return this.device.turns.take(async () => {
      this.device.store.requireApp(app);
      const supervisor = this.device.requireSupervisor();
      if (action === "start" && supervisor.processesOf(app).length > 0) return;
      await supervisor.stop([app]);
      if (action !== "stop") supervisor.start(app);
      const reason = supervisor.refusals.get(app);
      if (reason) fail("cannot-start", `app '${app}' did not start: ${reason}`);
    });
  }

  /** How to run one of the system's `commands:`. Its script names a module's paths, so it is read, not run. */
  planCommand(name: string, args: string[]): Promise<Launch> {
    const commands = systemCommands(join(this.device.store.current.folder, SHIPPED));
    const known = commands.size > 0 ? `it has: ${[...commands.keys()].join(", ")}` : "it has none";
    const { app, executable } =
      commands.get(name) ?? fail("unknown-command", `the system has no command '${name}'`, known);
    return this.device.turns.take(() => this.device.requireSupervisor().planCommand(app, executable, args));
  }

  async logs(follow: boolean): Promise<void> {
    const { log, supervisor } = this.device;
    const emit = (line: LogLine): void => this.call.emit({ kind: "log", line });
    for (const line of log.history()) emit(line);
    if (!follow || !supervisor || this.call.signal.aborted) return;
    const stop = log.listeners.add(emit);
    await once(this.call.signal, "abort");
    stop();
  }

  /** As config text. */
  getConfig(path: string): string {
    const node = this.device.trees.get(parseAddress(path, SYSTEM_TREE));
    return printConfig(node ?? fail("no-config-node", `there is no config node '${path}'`));
  }

  /** Without text, it deletes. */
  async setConfig(path: string, text: string | null): Promise<void> {
    const address = parseAddress(path, SYSTEM_TREE);
    const parsed = text === null ? undefined : parseConfig(path, text);
    if (parsed && !parsed.tree) throw new Failure(parsed.diagnostics);
    if (parsed?.tree) checkNames(parsed.tree, address.path);
    await this.device.trees.set(address, parsed?.tree);
  }

  avcStatus(): AvcReport {
    const { records, session, blocks, step, phase } = this.device.connector;
    const { isNetworkUp, pollingMinutes, retryMinutes, queue, outcomes } = records.content;
    return {
      session: session.isOpen ? "open" : "closed",
      network: isNetworkUp ? "up" : "down",
      blocks: blocks.count,
      pollingMinutes,
      retryMinutes,
      queue: queue.map((job, index) => (index === 0 && step ? { ...job, step, phase } : job)),
      outcomes,
    };
  }

  /** Without a job, the input is a pack to queue. */
  async avcQueue(job: Job | null): Promise<AvcReport> {
    const { connector } = this.device;
    connector.enqueue(job ?? (await receivePack(connector.records, this.call.input)));
    return this.avcStatus();
  }

  avcClear(): AvcReport {
    this.device.connector.clearQueue();
    return this.avcStatus();
  }

  async avcConnect(): Promise<AvcReport> {
    const { connector, supervisor } = this.device;
    connector.powerOn();
    connector.wake();
    // A stopped device has no apps to ask, and no time passes on it, so the queue is worked off now.
    if (!supervisor) await this.device.advance(connector.records.content.queue.length * SECOND);
    return this.avcStatus();
  }

  avcRequest(request: "acquire" | "release"): AvcReport {
    this.device.requireSupervisor();
    this.device.connector.requestSession(request);
    return this.avcStatus();
  }

  avcNetwork(isNetworkUp: boolean): AvcReport {
    const { records, session } = this.device.connector;
    records.save({ isNetworkUp });
    if (!isNetworkUp && session.isOpen) session.close();
    return this.avcStatus();
  }

  async advance(milliseconds: number): Promise<AvcReport> {
    if (!this.device.supervisor) this.device.connector.powerOn();
    await this.device.advance(milliseconds);
    return this.avcStatus();
  }

  /** The input is the patch, and `file` its name. */
  async liveApply(file: string, manner: Manner): Promise<LiveReport> {
    const { applyLive } = await import("../live/requests.ts");
    const bytes = Buffer.concat(await new ChunkReader(this.call.input).take(Infinity));
    return applyLive(this.device, bytes, file, manner);
  }

  async liveStatus(app: string | null): Promise<LiveReport> {
    const { liveStatus } = await import("../live/requests.ts");
    return liveStatus(this.device, app ?? undefined);
  }

  async liveRevert(app: string | null, manner: Manner): Promise<LiveReport> {
    const { revertLive } = await import("../live/requests.ts");
    return revertLive(this.device, app ?? undefined, manner);
  }

  async standIns(name: keyof Requests, args: unknown[]): Promise<unknown> {
    const standIns =
      this.device.standIns ??
      fail(
        "no-stand-ins",
        "the device has no stand-ins",
        "they exist while 'mk run' runs without --no-stand-ins",
      );
    const { Requests } = await import("../stand-ins/requests.ts");
    const requests = new Requests(standIns);
    return Reflect.apply(requests[name], requests, args);
  }
}

function systemCommands(shipped: string): Map<string, { app: string; executable: string }> {
  const commands = new Map<string, { app: string; executable: string }>();
  for (const name of namesIn(join(shipped, "bin"))) {
    const line = /^#!\/bin\/sh\nexec (\S+\/app runProc .*)/.exec(
      plainTextIn(shipped, `bin/${name}`) ?? "",
    )?.[1];
    const words = splitWords(line ?? "");
    const [, , app, option] = Array.isArray(words) ? words : [];
    if (app && option) commands.set(name, { app, executable: option.replace(/^--exe=/, "/") });
  }
  return commands;
}

import { Alarm, type Clock, MINUTE, SECOND } from "../basics/clock.ts";
import { Holds } from "../basics/holds.ts";
import { Listeners } from "../basics/listeners.ts";
import { explain } from "../basics/problems.ts";
import type { Agreement, Job, Records, Step } from "./records.ts";
import { Session, type SessionStatus } from "./session.ts";

const REMINDER = 30 * MINUTE;
/** How long an app that has just started is given to register its handler or block installs. */
const START_UP_TIME = 10 * SECOND;
/** What is left of that once it has connected. */
const CONNECTED_TIME = 2 * SECOND;
/** A download is no more than a few pauses, in which an app can stop the session. */
const DOWNLOAD_PAUSE = 50;
const DOWNLOAD_PERCENT_STEP = 25;

export type Status =
  | SessionStatus
  | `${Uppercase<Agreement>}_PENDING`
  | `${"DOWNLOAD" | "INSTALL" | "UNINSTALL"}_${"IN_PROGRESS" | "COMPLETE" | "FAILED"}`;

export interface StatusEvent {
  readonly status: Status;
  readonly size?: number;
  readonly percent?: number;
}

/** Where the first job's present step stands. An accepted step waits for a session or an unblocking. */
export type Phase = "pending" | "deferred" | "accepted" | "running";

export interface JobProblem {
  readonly code: "BAD_PACKAGE" | "INTERNAL";
  readonly message: string;
}

export interface ConnectorHost {
  /** Installs or removes; resolves to what went wrong, if anything did. */
  carryOut(job: Job): Promise<JobProblem | undefined>;
  reboot(): Promise<void>;
  isInstalled(app: string): boolean;
  /** Whether any installed app is bound to le_avc. */
  hasClients(): boolean;
  activityTimeout(): number;
  log(message: string): void;
}

/** Takes the server's jobs through their steps, one job at a time, at the pace that the apps allow. */
export class Connector {
  readonly session: Session;
  readonly blocks: Holds = new Holds(() => this.proceed());
  readonly sessionRequests: Listeners<"acquire" | "release"> = new Listeners();
  phase: Phase = "pending";
  error: JobProblem["code"] | undefined;
  hasDownloaded = false;
  /** Settles once the device has finished the install, removal or reboot that is under way. */
  work: Promise<void> = Promise.resolve();

  private readonly listeners = new Listeners<StatusEvent>();
  private readonly stepTimer: Alarm;
  private readonly connectionTimer: Alarm;
  private readonly startUp: Alarm;
  private isConnectionPending = false;
  private isOn = false;
  private downloadedPercent = 0;
  /** The end of a job that restarted the very apps which wanted to hear of it. */
  private unheard: StatusEvent | undefined;

  constructor(
    clock: Clock,
    readonly records: Records,
    private readonly host: ConnectorHost,
  ) {
    this.stepTimer = new Alarm(clock);
    this.connectionTimer = new Alarm(clock);
    this.startUp = new Alarm(clock);
    this.session = new Session(clock, records, {
      announce: (status): void => this.onSessionStatus(status),
      onOpen: (): void => this.onSessionOpen(),
      onPoll: (): void => this.wake(),
      activityTimeout: (): number => host.activityTimeout(),
    });
  }

  get step(): Step | undefined {
    return this.records.content.step;
  }

  /** The job that the device has heard of. */
  get job(): Job | undefined {
    return this.step && this.records.content.queue[0];
  }

  get isDownloading(): boolean {
    return this.step === "download" && this.phase === "running";
  }

  powerOn(): void {
    if (this.isOn) return;
    this.isOn = true;
    this.session.startPolling();
    if (this.step && this.phase !== "running") this.offer();
    this.wakeIfUnattended();
  }

  /** An install or reboot that is under way goes on: it is what took the power away. */
  powerOff(): void {
    this.isOn = false;
    this.session.powerOff();
    for (const alarm of [this.stepTimer, this.connectionTimer, this.startUp]) alarm.clear();
    this.isConnectionPending = false;
    if (this.phase !== "running") this.phase = "pending";
  }

  /** An app that may want a say has just been started; nothing is accepted for it in the meantime. */
  expectApp(milliseconds: number = START_UP_TIME): void {
    this.startUp.set(milliseconds, () => {
      if (this.step && this.phase === "pending" && !this.asksFor(this.step)) this.offer();
    });
  }

  noteClient(): void {
    if (this.startUp.isSet) this.expectApp(CONNECTED_TIME);
  }

  /** A newcomer is told what waits for an answer. Returns the function that stops listening. */
  listen(listener: (event: StatusEvent) => void): () => void {
    if (this.unheard) listener(this.unheard);
    this.unheard = undefined;
    if (this.isConnectionPending) listener({ status: "CONNECTION_PENDING" });
    const stop = this.listeners.add(listener);
    if (this.step && this.phase === "pending" && this.asksFor(this.step))
      listener(this.pendingEvent(this.step));
    return stop;
  }

  enqueue(job: Job): void {
    this.records.save({ queue: [...this.records.content.queue, job] });
    if (this.session.isOpen && !this.step) this.takeNextJob();
    this.wakeIfUnattended();
  }

  /** Drops every job, but for an install that is under way. */
  clearQueue(): void {
    const isBusy = this.phase === "running" && !this.isDownloading;
    this.records.save({ queue: this.records.content.queue.slice(0, 1) });
    if (!isBusy) this.finish(undefined, "cancelled");
  }

  /** The device wants a session, of its own accord or because the server has woken it. */
  wake(): void {
    if (this.session.isOpen) return;
    this.isConnectionPending = this.asksFor("connection");
    if (this.isConnectionPending) {
      this.announce({ status: "CONNECTION_PENDING" });
      this.connectionTimer.set(REMINDER, () => this.wake());
    } else this.session.open("device");
  }

  /** On behalf of an app that wants to send data. An app that controls sessions has the last word. */
  requestSession(request: "acquire" | "release"): void {
    if (this.sessionRequests.count > 0) this.sessionRequests.tell(request);
    else if (request === "acquire") this.session.open("app");
    else this.session.close();
  }

  /** This and `defer` return false unless that step waits for an answer. */
  accept(step: Step): boolean {
    if (step !== this.step || this.phase === "running") return false;
    this.stepTimer.clear();
    this.phase = "accepted";
    if (step === "download" && !this.session.isOpen) this.session.open("device");
    else this.proceed();
    return true;
  }

  defer(step: Agreement, minutes: number): boolean {
    if (step === "connection") {
      if (this.isConnectionPending) this.connectionTimer.set(minutes * MINUTE, () => this.wake());
      return this.isConnectionPending;
    }
    if (step !== this.step || this.phase === "running") return false;
    this.phase = "deferred";
    this.stepTimer.set(minutes * MINUTE, () => this.offer());
    return true;
  }

  /** With no app to open a session and no polling, a job would wait for ever, so the server calls. */
  private wakeIfUnattended(): void {
    if (!this.host.hasClients() && this.records.content.pollingMinutes === 0) this.resume();
  }

  private asksFor(agreement: Agreement): boolean {
    return this.listeners.count > 0 && this.records.content.agreements[agreement];
  }

  private announce(event: StatusEvent): void {
    const percent = event.percent === undefined ? "" : ` ${event.percent}%`;
    this.host.log(`${event.status}${percent}`);
    this.listeners.tell(event);
  }

  private pendingEvent(step: Step): StatusEvent {
    const status = `${step.toUpperCase()}_PENDING` as Status;
    return step === "download" ? { status, size: this.job?.size } : { status };
  }

  private onSessionStatus(status: SessionStatus): void {
    this.announce({ status });
    if (status !== "SESSION_STOPPED" || !this.isDownloading) return;
    this.phase = "pending";
    if (this.isOn) this.stepTimer.set(DOWNLOAD_PAUSE, () => this.offer());
  }

  private onSessionOpen(): void {
    this.isConnectionPending = false;
    this.connectionTimer.clear();
    if (!this.step) this.takeNextJob();
    else if (this.phase === "pending") this.offer();
    else this.proceed();
  }

  private takeNextJob(): void {
    const [job] = this.records.content.queue;
    if (!job) {
      this.session.awaitActivity();
      return;
    }
    this.session.noteActivity();
    this.downloadedPercent = 0;
    // Before an upgrade the apps are asked to give up the old version, which stays until it is replaced.
    const isUpgrade = job.kind === "app" && this.host.isInstalled(job.app ?? "");
    if (job.kind === "reboot" || job.kind === "uninstall") this.enter(job.kind);
    else this.enter(isUpgrade ? "uninstall" : "download");
  }

  private enter(step: Step): void {
    this.records.save({ step });
    this.offer();
  }

  private offer(): void {
    const { step } = this;
    if (!step) return;
    this.phase = "pending";
    this.stepTimer.set(REMINDER, () => this.offer());
    if (this.asksFor(step)) this.announce(this.pendingEvent(step));
    else if (this.listeners.count > 0 || !this.startUp.isSet) this.accept(step);
  }

  /** Runs the accepted step, if nothing stands in its way. */
  private proceed(): void {
    const { job, step } = this;
    if (!job || this.phase !== "accepted" || !this.isOn) return;
    if (step === "download") {
      if (this.session.isOpen) this.download(job);
    } else if (step === "uninstall" && job.kind === "app") this.enter("download");
    else if (step === "reboot") this.run(() => this.reboot());
    else if (this.blocks.count > 0) this.host.log(`the ${step} is blocked by an app`);
    else this.run(() => this.carryOut(job, step === "install" ? "INSTALL" : "UNINSTALL"));
  }

  private download(job: Job): void {
    this.phase = "running";
    const progress = { size: job.size, percent: this.downloadedPercent };
    if (this.downloadedPercent < 100) {
      this.announce({ status: "DOWNLOAD_IN_PROGRESS", ...progress });
      this.stepTimer.set(DOWNLOAD_PAUSE, () => {
        this.downloadedPercent += DOWNLOAD_PERCENT_STEP;
        this.download(job);
      });
    } else {
      this.hasDownloaded = true;
      this.announce({ status: "DOWNLOAD_COMPLETE", ...progress });
      this.enter("install");
    }
  }

  private run(work: () => Promise<void>): void {
    this.phase = "running";
    this.work = work().catch((cause) => {
      this.host.log(`the job waits for the next session: ${explain(cause)}`);
      this.phase = "pending";
    });
  }

  private async reboot(): Promise<void> {
    // Off the queue first: the reboot must not be offered again when the power returns.
    this.records.finish();
    this.phase = "pending";
    this.session.close();
    await this.host.reboot();
    this.resume();
  }

  private async carryOut(job: Job, verb: "INSTALL" | "UNINSTALL"): Promise<void> {
    this.announce({ status: `${verb}_IN_PROGRESS`, percent: 0 });
    const wasConnected = this.session.isOpen;
    const problem = await this.host.carryOut(job);
    if (problem && !this.isOn) {
      // The device stopped in the middle, so the job is offered again when the power returns.
      this.phase = "pending";
      return;
    }
    this.error = problem?.code;
    this.finish({ status: problem ? `${verb}_FAILED` : `${verb}_COMPLETE` }, problem?.message);
    if (wasConnected) this.resume();
  }

  private finish(event: StatusEvent | undefined, error: string | undefined): void {
    this.stepTimer.clear();
    this.phase = "pending";
    if (event) this.announce(event);
    if (event && this.listeners.count === 0 && this.startUp.isSet) this.unheard = event;
    this.records.finish(error);
    if (this.session.isOpen) this.takeNextJob();
  }

  /** Goes for the rest of the queue, as after a restart that has cut the session. */
  private resume(): void {
    if (this.isOn && this.records.content.queue.length > 0) this.wake();
  }
}

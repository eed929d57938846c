import { createInterface } from "node:readline";
import { Worker } from "node:worker_threads";
import { packagePath } from "../../../host/locations.ts";
import { SECOND } from "../../basics/clock.ts";
import type { Behaviour, Mistake, Surroundings } from "../types.ts";
import { Link } from "./link.ts";
import { type Place, placeOf } from "./mistakes.ts";

const MOST_BUSY_SECONDS = 10;
const MOST_MEGABYTES = 512;

export interface ScriptOutlets {
  print(line: string): void;
  report(place: Place, message: string): void;
}

/** One script of the user's, in a thread of its own. */
export class ScriptThread {
  private readonly worker: Worker;
  private readonly link: Link;
  private readonly guard: NodeJS.Timeout;
  private busySeconds = 0;
  private isStarting = false;
  private isStopped = false;
  /** The functions that have been called and have not answered. */
  private readonly pending: string[] = [];

  constructor(
    private readonly path: string,
    readonly text: string,
    private readonly outlets: ScriptOutlets,
  ) {
    this.worker = new Worker(packagePath("dist/script.worker.js"), {
      workerData: { path },
      stdout: true,
      stderr: true,
      resourceLimits: { maxOldGenerationSizeMb: MOST_MEGABYTES },
    });
    for (const input of [this.worker.stdout, this.worker.stderr])
      createInterface({ input }).on("line", outlets.print);
    this.worker.on("error", ({ message }) => this.giveUp(message));
    this.link = new Link(this.worker, (mistake: Mistake) => this.report(mistake));
    this.guard = setInterval(() => this.checkPulse(), SECOND);
  }

  /** Nothing if the script is of no use, which has been reported. */
  async start(surroundings: Omit<Surroundings, "report">): Promise<Behaviour | undefined> {
    this.isStarting = true;
    const starting = this.link.callEntry({ ...surroundings, report: this.report.bind(this) });
    const remote = (await starting.catch(() => undefined)) as Behaviour | undefined;
    this.isStarting = false;
    if (!remote) return undefined;
    const call: Behaviour["call"] = (name, inputs, caller) => {
      if (this.isStopped) return Promise.reject(new Error("the script has stopped"));
      this.pending.push(name);
      return remote
        .call(name, inputs, caller)
        .finally(() => this.pending.splice(this.pending.indexOf(name), 1));
    };
    return { ...remote, call };
  }

  stop(): void {
    this.isStopped = true;
    clearInterval(this.guard);
    this.link.close();
    void this.worker.terminate();
  }

  private report(mistake: Mistake, name?: string): void {
    this.outlets.report(placeOf(mistake, this.path, this.text, name), mistake.message);
  }

  private checkPulse(): void {
    if (++this.busySeconds > MOST_BUSY_SECONDS) {
      this.giveUp(`${this.pending[0] ?? "it"} has been busy for ${MOST_BUSY_SECONDS} s`);
    } else if (!this.isStarting) {
      this.link.callEntry().then(
        () => (this.busySeconds = 0),
        () => {},
      );
    }
  }

  private giveUp(reason: string): void {
    if (!this.isStopped) this.report({ message: `the script is stopped: ${reason}` }, this.pending[0]);
    this.stop();
  }
}

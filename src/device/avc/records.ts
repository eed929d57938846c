import { randomUUID } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writeFileWhole } from "../../host/whole.ts";
import { fail } from "../../text/diagnostic.ts";
import { namesIn, removeTree } from "../basics/disk.ts";

const FORMAT = 1;
const RECORDS_FILE = "records.json";
const OUTCOMES_KEPT = 20;

export type Step = "download" | "install" | "uninstall" | "reboot";
export type Agreement = Step | "connection";

export interface Job {
  readonly kind: "system" | "app" | "uninstall" | "reboot";
  readonly app?: string;
  /** The server's copy of the update pack, as a name in its folder. */
  readonly pack?: string;
  readonly size?: number;
}

export interface Outcome {
  readonly job: Job;
  /** Absent if the job succeeded. */
  readonly error?: string;
}

interface Content {
  readonly pollingMinutes: number;
  readonly retryMinutes: readonly number[];
  readonly agreements: Readonly<Record<Agreement, boolean>>;
  readonly isNetworkUp: boolean;
  readonly queue: readonly Job[];
  /** How far the first job has come; absent until the device has heard of it. */
  readonly step?: Step;
  readonly outcomes: readonly Outcome[];
}

const FACTORY_CONTENT: Content = {
  pollingMinutes: 0,
  retryMinutes: [15, 60, 240, 480, 1440, 2880, 0, 0],
  agreements: { connection: false, download: true, install: true, uninstall: true, reboot: true },
  isNetworkUp: true,
  queue: [],
  outcomes: [],
};

/** What outlives a reboot: the connector's settings and progress, and the server's queue. */
export class Records {
  content: Content;

  constructor(private readonly folder: string) {
    const file = join(folder, RECORDS_FILE);
    this.content = existsSync(file) ? readContent(file) : FACTORY_CONTENT;
    // A crash may have left a pack that never joined the queue.
    const wanted = new Set([RECORDS_FILE, ...this.content.queue.map((job) => job.pack)]);
    for (const name of namesIn(folder)) if (!wanted.has(name)) removeTree(join(folder, name));
  }

  save(changes: Partial<Content>): void {
    const content = { ...this.content, ...changes };
    writeFileWhole(join(this.folder, RECORDS_FILE), JSON.stringify({ format: FORMAT, content }, null, 2));
    this.content = content;
  }

  newPackName(): string {
    return `${randomUUID()}.update`;
  }

  packPath(name: string): string {
    return join(this.folder, name);
  }

  /** Takes the first job off the queue. */
  finish(error?: string): void {
    const [job, ...queue] = this.content.queue;
    if (!job) return;
    const outcomes = [...this.content.outcomes, { job, error }].slice(-OUTCOMES_KEPT);
    this.save({ queue, step: undefined, outcomes });
    if (job.pack) removeTree(this.packPath(job.pack));
  }
}

function readContent(file: string): Content {
  try {
    const { format, content } = JSON.parse(readFileSync(file, "utf8"));
    if (format === FORMAT) return { ...FACTORY_CONTENT, ...content };
  } catch (cause) {
    if (!(cause instanceof SyntaxError)) throw cause;
  }
  return fail(
    "device-format",
    `'${file}' is damaged, or from another version of mktools`,
    "delete it to empty the AirVantage queue and reset the timers",
  );
}

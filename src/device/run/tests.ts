import { join } from "node:path";
import { SECOND } from "../basics/clock.ts";
import { namesIn } from "../basics/disk.ts";
import type { Powered } from "../power.ts";
import { mentions } from "../supervisor/binary.ts";
import { type AppProcess, type Exit, printExit } from "../supervisor/process.ts";
import type { SupervisorEvent } from "../supervisor/supervisor.ts";
import { printWait } from "../supervisor/waits.ts";

/** When all known tests have ended, a process that was slow to start gets this long to announce its own. */
const QUIET_TIME = SECOND / 2;
/** For a test that has kept its plan but does not exit, and for the others once a process has faulted. */
const PATIENCE = 5 * SECOND;

export interface TestReport {
  readonly passed: boolean;
  readonly results: readonly { readonly process: string; readonly passed: number; readonly failed: number }[];
  readonly problems: readonly string[];
}

/** What one run of a process has said in TAP, and how it ended. */
class Tally {
  planned: number | undefined;
  passed = 0;
  readonly failures: string[] = [];
  /** What sanitizers have reported. */
  readonly findings: string[] = [];
  exit: Exit | undefined;

  constructor(
    readonly app: string,
    readonly process: AppProcess,
  ) {}

  get name(): string {
    return `${this.app}/${this.process.settings.name}`;
  }

  get count(): number {
    return this.passed + this.failures.length;
  }

  get isTest(): boolean {
    return this.planned !== undefined || this.count > 0;
  }

  get isFinished(): boolean {
    return this.exit !== undefined || this.planned === this.count;
  }

  /** A server that is restarted after a fault may be the very thing under test, if `excusesRestarts`. */
  hasFaulted(excusesRestarts: boolean): boolean {
    const { isDoomed, settings } = this.process;
    const restarts = excusesRestarts && settings.faultAction.startsWith("restart");
    const isExcused = !this.isTest && (isDoomed || restarts);
    return this.exit !== undefined && this.exit.code !== 0 && !isExcused;
  }

  read(line: string): void {
    const planned = /^1\.\.(\d+)/.exec(line)?.[1];
    if (planned) this.planned = Number(planned);
    else if (/^ok \d|^not ok \d.*# TODO/.test(line)) this.passed++;
    else if (/^not ok \d|^Bail out!/.test(line)) this.failures.push(line);
  }

  problems(excusesRestarts: boolean): string[] {
    const problems = [...this.failures, ...this.findings];
    if (problems.length === 0 && this.exit && this.hasFaulted(excusesRestarts))
      problems.push(`it ${printExit(this.exit)}`);
    if (problems.length === 0 && this.isTest && this.planned !== this.count) {
      problems.push(`it ran ${this.count} of ${this.planned ?? "an unknown number of"} planned tests`);
    }
    return problems.map((problem) => `${this.name}: ${problem}`);
  }
}

/** Boots the device and waits for the apps' tests. Servers need not exit, so the end has to be recognised. */
export async function runTests(
  powered: Powered,
  wanted: readonly string[],
  timeout: number,
): Promise<TestReport> {
  const { device, supervisor } = powered;
  const { layout, current } = device.store;
  const testApps = [...current.apps].filter(([, md5]) => hasTests(layout.app(md5))).map(([app]) => app);
  const tallies = new Map<AppProcess, Tally>();
  const problems: string[] = [];

  /** Not before a test has begun, or one that crashes before its first line would pass for a server. */
  const excusesRestarts = (app: string): boolean => {
    return [...tallies.values()].some(
      (tally) => tally.isTest && (tally.app === app || !testApps.includes(app)),
    );
  };
  /** How much longer to wait if nothing else happens; nothing while tests are still to come. */
  const remaining = (): number | undefined => {
    const all = [...tallies.values()];
    const tests = all.filter((tally) => tally.isTest);
    if (problems.length > 0) return 0;
    if (all.every((tally) => tally.exit)) return QUIET_TIME;
    if (tests.some((tally) => !tally.isFinished)) return undefined;
    const hasHadItsSay = (app: string): boolean => {
      const own = all.filter((tally) => tally.app === app);
      return own.some((tally) => tally.isTest) || own.every((tally) => tally.exit);
    };
    if (tests.length === 0 || !testApps.every(hasHadItsSay)) {
      return all.some((tally) => tally.hasFaulted(excusesRestarts(tally.app))) ? PATIENCE : undefined;
    }
    return tests.every((tally) => tally.exit) ? QUIET_TIME : PATIENCE;
  };
  const record = (event: SupervisorEvent): void => {
    if (event.kind === "refused") problems.push(`app '${event.app}' did not start: ${event.reason}`);
    if (event.kind === "started") tallies.set(event.process, new Tally(event.app, event.process));
    const tally = "process" in event ? tallies.get(event.process) : undefined;
    if (tally && event.kind === "printed") for (const line of event.lines) tally.read(line);
    if (tally && event.kind === "flagged") tally.findings.push(event.finding);
    if (tally && event.kind === "exited") tally.exit = event.exit;
  };

  const stopRecording = supervisor.events.add(record);
  await powered.boot([...testApps, ...wanted]);
  const ending = await untilSettled(powered, remaining, timeout);
  stopRecording();

  if (ending === "interrupted") problems.push("the run was interrupted");
  if (ending === "late") {
    problems.push(`the tests had not ended after ${timeout / SECOND} s`);
    for (const app of current.apps.keys()) {
      problems.push(...supervisor.waitsOf(app).map((wait) => `${app}/${printWait(wait)}`));
    }
  }
  if (tallies.size === 0 && problems.length === 0) problems.push("no app has a process to run");
  const all = [...tallies.values()];
  problems.push(...new Set(all.flatMap((tally) => tally.problems(excusesRestarts(tally.app)))));
  problems.push(...(device.standIns?.mistakes ?? []));
  const results = all
    .filter((tally) => tally.isTest)
    .map(({ name, passed, failures }) => ({ process: name, passed, failed: failures.length }));
  return { passed: problems.length === 0, results, problems };
}

async function untilSettled(
  { supervisor, untilStopping }: Powered,
  remaining: () => number | undefined,
  timeout: number,
): Promise<"settled" | "late" | "interrupted"> {
  const timers: { deadline?: NodeJS.Timeout; quiet?: NodeJS.Timeout } = {};
  let stopListening = (): void => {};
  try {
    return await new Promise((resolve) => {
      let wait: number | undefined;
      // Only a change of outlook restarts the wait, so a talkative server cannot draw it out.
      const review = (): void => {
        if (remaining() === wait) return;
        wait = remaining();
        clearTimeout(timers.quiet);
        if (wait !== undefined) timers.quiet = setTimeout(resolve, wait, "settled");
      };
      stopListening = supervisor.events.add(review);
      timers.deadline = setTimeout(resolve, timeout, "late");
      void untilStopping().then(() => resolve("interrupted"));
      review();
    });
  } finally {
    stopListening();
    for (const timer of Object.values(timers)) clearTimeout(timer);
  }
}

/** Whether the app's own code calls the functions behind the LE_TEST macros. */
function hasTests(app: string): boolean {
  const folder = join(app, "read-only", "lib");
  const libraries = namesIn(folder).filter((name) => name.startsWith("libComponent_"));
  return libraries.some((name) => mentions(join(folder, name), "\0_le_test_Init\0"));
}

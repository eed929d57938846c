// Asks several processes as one, so that a refusal by any leaves all as they were.
import { error, Failure, fail } from "../text/diagnostic.ts";
import { askProcess, type LiveRefusal, type LiveStatus, type Manner } from "./control.ts";

export interface LiveProcess {
  readonly pid: number;
  /** Such as `meter/reader`. */
  readonly name: string;
}

export interface ProcessReport extends LiveProcess, Pick<LiveStatus, "version" | "patches" | "functions"> {
  /** Absent if it was only asked how it is. It is `unchanged` if it had the patch already. */
  readonly outcome?: "patched" | "unchanged" | "reverted";
  readonly pauseMicroseconds?: number;
}

const WAYS_OUT: Readonly<Record<string, string>> = {
  "late-thread":
    "give that thread a HCU_MANUAL_UPDATE_POINT(), allow more time with --timeout, or use --lazy",
  "wrong-base": "make the patch from the build that the process runs now, its live patches included",
  pointer:
    "leave it as it is and put what is new under another name, or install the new build, which restarts the app",
  "missing-symbol": "a patch cannot load a library: install the new build, which restarts the app",
  forbidden: "run this as root, or as the user of the process",
};

/** Checks all, then patches each, and takes the patch back if one refuses. */
export async function applyTogether(
  processes: readonly LiveProcess[],
  patch: Uint8Array,
  manner: Manner,
): Promise<ProcessReport[]> {
  const { pending, unchanged } = await checkAll(processes, patch, manner);
  const patched: ProcessReport[] = [];
  for (const process of pending) {
    const answer = await askProcess(process.pid, { verb: "apply", patch, ...manner });
    if (!answer.ok) refuse(process, answer, await undo(patched, manner));
    patched.push(reportOf(process, answer, "patched"));
  }
  return [...patched, ...unchanged];
}

/** A process that could not undo the patch comes last, and there can be only one such. */
async function checkAll(
  processes: readonly LiveProcess[],
  patch: Uint8Array,
  manner: Manner,
): Promise<{ pending: LiveProcess[]; unchanged: ProcessReport[] }> {
  const revertible: LiveProcess[] = [];
  const irreversible: LiveProcess[] = [];
  const unchanged: ProcessReport[] = [];
  for (const process of processes) {
    const answer = await askProcess(process.pid, { verb: "check", patch, ...manner });
    if (answer.ok) (answer.irreversible ? irreversible : revertible).push(process);
    else if (answer.code !== "already-applied") refuse(process, answer);
    else unchanged.push({ ...(await statusOf(process)), outcome: "unchanged" });
  }
  const [first, second] = irreversible.map(titleOfProcess);
  if (second) {
    fail(
      "irreversible",
      `the patch cannot be reverted, so if ${second} refused it, ${first} would keep it`,
      "apply it to one process at a time, with 'mk live apply FILE PID'",
    );
  }
  return { pending: [...revertible, ...irreversible], unchanged };
}

/** Says how it went for each. */
async function undo(processes: readonly LiveProcess[], manner: Manner): Promise<string[]> {
  const notes: string[] = [];
  for (const process of processes.toReversed()) {
    const answer = await askProcess(process.pid, { verb: "revert", ...manner });
    const title = titleOfProcess(process);
    if (answer.ok) notes.push(`the patch was taken back from ${title}`);
    else notes.push(`${title} keeps the patch, which could not be taken back: ${answer.message}`);
  }
  return notes;
}

/** Undoes the newest of all their patches, in each process that took it. */
export async function revertTogether(
  processes: readonly ProcessReport[],
  manner: Manner,
): Promise<ProcessReport[]> {
  const tops = processes.flatMap((process) => process.patches.slice(-1).map((top) => ({ process, ...top })));
  const newest =
    tops.sort((one, other) => other.appliedAt - one.appliedAt)[0] ??
    fail("nothing-to-revert", "no live patch is applied");
  const takers = tops.filter(({ base, result }) => base === newest.base && result === newest.result);
  for (const { process } of takers.filter(({ revertible }) => !revertible)) {
    const message = `${titleOfProcess(process)}: its newest patch cannot be reverted`;
    fail("irreversible", message, "restart it to run the installed code");
  }
  const reverted: ProcessReport[] = [];
  for (const { process } of takers) {
    const answer = await askProcess(process.pid, { verb: "revert", ...manner });
    if (!answer.ok) {
      const notes = reverted.map((each) => `${titleOfProcess(each)} was reverted; revert again for the rest`);
      refuse(process, answer, notes);
    }
    reverted.push(reportOf(process, answer, "reverted"));
  }
  return reverted;
}

export async function statusOf(process: LiveProcess): Promise<ProcessReport> {
  const answer = await askProcess(process.pid, { verb: "status" });
  return answer.ok ? reportOf(process, answer) : refuse(process, answer);
}

/** Leaves out those that were not built with `--live`. */
export async function statusOfAll(processes: readonly LiveProcess[]): Promise<ProcessReport[]> {
  const reports = processes.map(async (process) => {
    const answer = await askProcess(process.pid, { verb: "status" });
    if (answer.ok) return [reportOf(process, answer)];
    return answer.code === "unreachable" ? [] : refuse(process, answer);
  });
  return (await Promise.all(reports)).flat();
}

export function titleOfProcess({ name, pid }: LiveProcess): string {
  return `${name} (pid ${pid})`;
}

function reportOf(
  { name, pid }: LiveProcess,
  { version, patches, functions, pauseMicroseconds }: LiveStatus,
  outcome?: ProcessReport["outcome"],
): ProcessReport {
  return { name, pid, ...(outcome && { outcome, pauseMicroseconds }), version, patches, functions };
}

function refuse(process: LiveProcess, { code, message }: LiveRefusal, more: readonly string[] = []): never {
  const notes = [...more, WAYS_OUT[code] ?? []].flat().map((note) => ({ message: note }));
  throw new Failure([error(code, `${titleOfProcess(process)}: ${message}`, undefined, { notes })]);
}

import { setMaxListeners } from "node:events";
import { mkdirSync, renameSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { rethrowAt } from "../host/whole.ts";
import { error, Failure } from "../text/diagnostic.ts";
import { displayPath } from "../text/paths.ts";
import type { Cache } from "./cache.ts";
import type { Disk, Observation } from "./disk.ts";
import { seekWhatIsNamed } from "./failure-clues.ts";
import { pathsOf, recipeDigest, rivalsOf, type Staleness, staleness } from "./freshness.ts";
import { Journal, type TaskRecord } from "./journal.ts";
import type { Records } from "./memory.ts";
import { runCommand } from "./process.ts";
import { schedule, withNeeds } from "./schedule.ts";
import { ScratchFolders } from "./scratch.ts";
import { restoreResult, storeResult } from "./shared-results.ts";
import type { BuildEvent, Command, CommandOutput, Step, Task, TaskContext } from "./step.ts";

/** Results are recorded in batches, since the tasks of a batch mostly have the same files to look at again. */
const BATCH_MS = 1000;

export interface ExecutorOptions {
  /** Drafts are made beside it. The caller holds the lock of its folder. */
  readonly journalPath: string;
  readonly records: Records;
  readonly disk: Disk;
  readonly cache: Cache;
  readonly jobs: number;
  readonly signal: AbortSignal;
  /** Reasons show paths relative to this. */
  readonly cwd: string;
  report(event: BuildEvent): void;
  /** Hears of files that a step depends on or makes. */
  onUse?(step: Step, paths: readonly string[]): void;
  /** Called each time that a program has been started. */
  onCommand?(): void;
}

/** What one run of a task writes, until it has succeeded. */
interface Drafts {
  folder?: string;
  readonly byOutput: Map<string, string>;
}

interface Finished {
  readonly task: Task;
  readonly record: TaskRecord<Observation>;
  readonly startedAt: number;
  readonly isTied: boolean;
}

/** Brings steps up to date: from the work folder if it can, else from the cache, else by running them. */
export class Executor {
  /** The step that is being prepared, or whose task's messages are being reported. */
  speaker?: Step;
  readonly #options: ExecutorOptions;
  readonly #journal: Journal;
  readonly #scratch: ScratchFolders;
  readonly #done = new Set<Step>();
  readonly #helpers = new Map<Task, Promise<readonly string[]>>();
  readonly #worked = new WeakSet<Task>();
  #commandsRunning = 0;
  #unrecorded: Finished[] = [];
  #recordedAt: number = Date.now();

  constructor(options: ExecutorOptions) {
    this.#options = options;
    this.#journal = new Journal(options.journalPath, options.disk, options.records);
    this.#scratch = new ScratchFolders(join(dirname(options.journalPath), "drafts"));
    setMaxListeners(0, options.signal);
  }

  /** Steps that an earlier call has done are not done again. */
  async run(goals: readonly Step[]): Promise<void> {
    const { jobs, signal, report } = this.#options;
    const steps = withNeeds(goals).filter((step) => !this.#done.has(step));
    const total = this.#done.size + steps.length;
    const failures = await schedule(steps, jobs, async (step) => {
      if (step.canWait) await setImmediate();
      signal.throwIfAborted();
      report({ kind: "progress", done: this.#done.size, total });
      const task = this.#prepare(step);
      if (task) await this.#perform(task, step).catch((cause: unknown) => rethrowAt(task.outputs[0], cause));
      this.#done.add(step);
      if (task && this.#worked.has(task)) return "worked";
      // Steps that are up to date never wait, so a compiler that has ended would go unnoticed until all are done.
      if (this.#commandsRunning > 0) await setImmediate();
      return task && "skipped";
    });
    signal.throwIfAborted();
    if (failures.length > 0) throw combine(failures);
  }

  /** Keeps what was achieved, whether or not the build succeeded. */
  close(): void {
    this.#recordFinished();
    this.#scratch.removeAll();
    this.#journal.save();
  }

  #prepare(step: Step): Task | undefined {
    const { disk, onUse } = this.#options;
    const paths: string[] = [];
    const task = this.#speakFor(step, () => disk.trace(paths, () => step.prepare(disk)));
    onUse?.(step, paths);
    return task;
  }

  #speakFor<T>(step: Step, work: () => T): T {
    this.speaker = step;
    try {
      return work();
    } finally {
      this.speaker = undefined;
    }
  }

  async #perform(task: Task, step: Step): Promise<readonly string[]> {
    const { disk, cache, report, onUse } = this.#options;
    const name = nameOf(task);
    let record = this.#journal.get(name);
    const stale = staleness(task, record, disk);
    if (stale || !record) {
      const reason = this.#describe(stale);
      this.#journal.delete(name);
      this.#worked.add(task);
      record =
        task.reuse === "shared" && task.doubt === undefined ? restoreResult(task, disk, cache) : undefined;
      if (record) {
        this.#journal.set(name, record);
        report({ kind: "restored", title: task.title, reason });
      } else {
        report({ kind: "started", title: task.title, reason });
        record = await this.#execute(task, step).finally(() =>
          report({ kind: "finished", title: task.title }),
        );
      }
    }
    const { messages } = record;
    const found = pathsOf(record.found);
    for (const path of [...task.outputs, ...(task.makesWhatItFinds ? found : [])]) disk.products.add(path);
    for (const paths of [task.inputs, found, pathsOf(record.rivals), task.outputs]) onUse?.(step, paths);
    if (messages) this.#speakFor(step, () => report({ kind: "messages", text: messages }));
    return found;
  }

  async #execute(task: Task, step: Step): Promise<TaskRecord> {
    const { disk } = this.#options;
    const observe = (path: string): Observation => disk.observe(path);
    const inputs = task.inputs.map(observe);
    const drafts: Drafts = { byOutput: new Map() };
    const startedAt = Date.now();
    const result = await task.run(this.#contextFor(task, step, drafts));
    const { found = [], messages = "", doubt = task.doubt, isTied = false } = result;
    for (const output of task.outputs) {
      const draft = drafts.byOutput.get(output);
      if (draft === undefined) continue;
      mkdirSync(dirname(output), { recursive: true });
      renameSync(draft, output);
    }
    if (drafts.folder !== undefined) this.#scratch.giveBack(drafts.folder);
    const record = {
      recipe: recipeDigest(task),
      inputs,
      found: found.map(observe),
      rivals: rivalsOf(task, found, disk).map(observe),
      outputs: task.outputs.map((output) => disk.wrote(output)),
      messages,
      doubt,
    };
    if (doubt !== undefined) {
      disk.isInDoubt = true;
      this.#journal.set(nameOf(task), record);
    } else if (task.reuse !== "never") this.#unrecorded.push({ task, record, startedAt, isTied });
    if (Date.now() - this.#recordedAt > BATCH_MS) this.#recordFinished();
    return record;
  }

  #contextFor(task: Task, step: Step, drafts: Drafts): TaskContext {
    const { disk, signal, report, onCommand } = this.#options;
    const scratch = (): string => (drafts.folder ??= this.#scratch.take());
    const show = (text: string): void => report({ kind: "output", text });
    const attempt = (command: Command): Promise<CommandOutput> => {
      report({ kind: "command", args: command.args });
      this.#commandsRunning++;
      const output = runCommand(command, signal).finally(() => this.#commandsRunning--);
      onCommand?.();
      return output;
    };
    return {
      disk,
      signal,
      attempt,
      show,
      run: async (command): Promise<CommandOutput> => {
        const output = await attempt(command);
        if (output.failure === undefined) return output;
        const text = (command.isStdoutData ? "" : output.stdout) + output.stderr;
        show(text);
        seekWhatIsNamed(text, task, command.cwd, disk);
        const message = `${task.title} failed: ${command.args[0]} ${output.failure}`;
        throw new Failure([error("command-failed", message, undefined, { notes: command.advise?.(text) })]);
      },
      scratch,
      draft: (output): string => {
        const draft = join(scratch(), basename(output));
        drafts.byOutput.set(output, draft);
        return draft;
      },
      perform: (helper): Promise<readonly string[]> => {
        const found = this.#helpers.get(helper) ?? this.#perform(helper, step);
        this.#helpers.set(helper, found);
        return found;
      },
    };
  }

  /** A result is kept only if no file that it came from may have changed while its task ran. */
  #recordFinished(): void {
    const { disk, cache } = this.#options;
    const verdicts = new Map<Observation, boolean>();
    const holds = (observation: Observation): boolean => {
      const verdict = verdicts.get(observation) ?? disk.stillHolds(observation);
      verdicts.set(observation, verdict);
      return verdict;
    };
    for (const { task, record, startedAt, isTied } of this.#unrecorded) {
      // Inputs were looked at before the task started; the others perhaps only after it had read them.
      const wasSteady = (file: Observation): boolean => file.steadySince < startedAt && holds(file);
      const isSound = record.inputs.every(holds) && [...record.found, ...record.rivals].every(wasSteady);
      if (!isSound) {
        disk.isUnsteady = true;
        continue;
      }
      this.#journal.set(nameOf(task), record);
      if (task.reuse === "shared") storeResult(task, record, isTied, cache);
    }
    cache.settle();
    this.#unrecorded = [];
    this.#recordedAt = Date.now();
  }

  #describe(stale: Staleness | undefined): string {
    return [stale?.path && displayPath(stale.path, this.#options.cwd), stale?.what].filter(Boolean).join(" ");
  }
}

function nameOf(task: Task): string {
  return task.outputs[0] ?? task.title;
}

function combine(failures: readonly unknown[]): unknown {
  const distinct = [...new Set(failures)];
  const expected = distinct.filter((cause) => cause instanceof Failure);
  if (expected.length === 0) return distinct[0];
  return new Failure(expected.flatMap((failure) => failure.diagnostics));
}

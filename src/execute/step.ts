import type { Variables } from "../host/variables.ts";
import type { Note } from "../text/diagnostic.ts";
import type { Disk, Lookups } from "./disk.ts";

/** A node of the build graph. */
export interface Step {
  readonly needs: readonly Step[];
  /** Roughly in milliseconds. The longest chain of steps starts first. */
  readonly cost: number;
  /** Nothing long follows it, so it lets other steps get their programs and workers going first. */
  readonly canWait?: boolean;
  /**
   * Called in every build, once `needs` are done. It does what is too cheap to be worth remembering, such as
   * putting a generated file in place, and returns the work that is not.
   */
  prepare(disk: Disk): Task | undefined;
}

/** Work that is skipped when nothing that it depends on has changed. */
export interface Task {
  /** Such as "Compiling main.c". */
  readonly title: string;
  /** Files known beforehand whose content decides the outputs. */
  readonly inputs: readonly string[];
  /** The first one names the task from one build to the next. */
  readonly outputs: readonly string[];
  /** All else that decides the outputs: arguments, variables, versions. */
  readonly recipe: readonly string[];
  /**
   * Folders whose own location leaves no trace in the outputs. Paths below them are stored relative to them,
   * which lets another checkout use the result, provided that the task found nothing outside them.
   */
  readonly places?: readonly string[];
  /** `shared` results go to the cache; `local` ones only spare a rerun in this work folder. */
  readonly reuse: "shared" | "local" | "never";
  /** Why it may read or write something unseen. It then runs in every build, whatever `reuse` says. */
  readonly doubt?: string;
  /** What it finds are files of its own making. */
  readonly makesWhatItFinds?: boolean;
  /** The folder that relative paths in its recipe start from. */
  readonly cwd?: string;
  /** Given the files that a run found, where a new file could have been found instead. */
  lookups?(found: readonly string[]): Lookups;
  run(context: TaskContext): Promise<TaskResult>;
}

export interface TaskResult {
  /** Inputs that only running reveals, such as headers. A path may be one that was missing. */
  readonly found?: readonly string[];
  /** Warnings, shown again whenever the result is reused. */
  readonly messages?: string;
  /** Why `found` may lack something. The result is then not reused. */
  readonly doubt?: string;
  /** In another checkout the task might find other files, so the result holds only for these places. */
  readonly isTied?: boolean;
}

export interface Command {
  /** The program, then its arguments. */
  readonly args: readonly string[];
  readonly cwd: string;
  readonly variables: Variables;
  /** Its standard output is for the task to read, and is not shown if it fails. */
  readonly isStdoutData?: boolean;
  /** What to add if it fails, given what it printed. */
  advise?(printed: string): readonly Note[];
}

export interface CommandOutput {
  readonly stdout: string;
  readonly stderr: string;
  /** How it went wrong, in words that follow the program's name. */
  readonly failure?: string;
}

export interface TaskContext {
  readonly disk: Disk;
  readonly signal: AbortSignal;
  /** Runs a program. If that fails, so does the task, and all that the program printed is passed on. */
  run(command: Command): Promise<CommandOutput>;
  /** Runs a program whose failure the task deals with. */
  attempt(command: Command): Promise<CommandOutput>;
  /** Passes on what a program printed, just this once. */
  show(text: string): void;
  /** An empty folder for this run of the task. */
  scratch(): string;
  /** Where to write `output`. It is moved into place once the task has succeeded. */
  draft(output: string): string;
  /** Brings a helper's outputs up to date, and gives the files that it found. */
  perform(helper: Task): Promise<readonly string[]>;
}

export type BuildEvent =
  | { readonly kind: "started"; readonly title: string; readonly reason: string }
  | { readonly kind: "restored"; readonly title: string; readonly reason: string }
  | { readonly kind: "finished"; readonly title: string }
  | { readonly kind: "command"; readonly args: readonly string[] }
  /** A task's warnings, whether it has just run or its result is reused. */
  | { readonly kind: "messages"; readonly text: string }
  /** Anything else that a program printed. */
  | { readonly kind: "output"; readonly text: string }
  | { readonly kind: "progress"; readonly done: number; readonly total: number };

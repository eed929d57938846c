import { type ChildProcess, spawn } from "node:child_process";
import { closeSync } from "node:fs";
import type { Readable } from "node:stream";
import { takePipe } from "./pipes.ts";
import type { Command, CommandOutput } from "./step.ts";

/** Time for a program to remove its temporary files, before it is killed outright. */
const GRACE_MS = 1000;
/** Of each stream. The rest is read and dropped. */
const MOST_BYTES_KEPT = 100_000_000;

/** Runs a program to its end. On `signal` it is stopped, with all the programs that it started. */
export async function runCommand(command: Command, signal: AbortSignal): Promise<CommandOutput> {
  signal.throwIfAborted();
  const { pid, finished } = start(command);
  let lastResort: NodeJS.Timeout | undefined;
  const stop = (): void => {
    signalGroup(pid, "SIGTERM");
    lastResort = setTimeout(() => signalGroup(pid, "SIGKILL"), GRACE_MS);
  };
  signal.addEventListener("abort", stop);
  const [stdout, stderr, failure] = await finished;
  signal.removeEventListener("abort", stop);
  clearTimeout(lastResort);
  if (failure || signal.aborted) signalGroup(pid, "SIGKILL");
  signal.throwIfAborted();
  return failure ? { stdout, stderr, failure } : { stdout, stderr };
}

interface Started {
  readonly pid?: number;
  readonly finished: Promise<[stdout: string, stderr: string, failure: string | undefined]>;
}

function start({ args: [program = "", ...args], cwd, variables }: Command): Started {
  const [out, err] = [takePipe(), takePipe()];
  let child: ChildProcess | undefined;
  let ended: Promise<string | undefined>;
  try {
    // gcc does not pass signals on to cc1, so each command gets a process group that can be stopped as one.
    child = spawn(program, args, {
      cwd,
      env: variables,
      detached: true,
      stdio: ["ignore", out?.writeEnd ?? "pipe", err?.writeEnd ?? "pipe"],
    });
    ended = failureOf(child);
  } catch (cause) {
    ended = Promise.resolve(notRun(cause as Error));
  }
  for (const pipe of [out, err]) if (pipe) closeSync(pipe.writeEnd);
  const [stdout, stderr] = [out?.reader ?? child?.stdout, err?.reader ?? child?.stderr];
  return { pid: child?.pid, finished: Promise.all([readAll(stdout), readAll(stderr), ended]) };
}

function failureOf(child: ChildProcess): Promise<string | undefined> {
  return new Promise((resolve) => {
    child.once("error", (cause) => resolve(notRun(cause)));
    child.once("exit", (status, signal) => {
      if (signal) resolve(`was killed by ${signal}`);
      else resolve(status ? `exited with status ${status}` : undefined);
    });
  });
}

function notRun({ code, message }: NodeJS.ErrnoException): string {
  return `could not be run (${code ?? message})`;
}

async function readAll(stream: Readable | null | undefined): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream ?? []) {
    size += chunk.length;
    if (size <= MOST_BYTES_KEPT) chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

function signalGroup(leader: number | undefined, name: NodeJS.Signals): void {
  try {
    if (leader !== undefined) process.kill(-leader, name);
  } catch {
    // The group has ended already.
  }
}

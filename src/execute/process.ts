import type { Command, CommandOutput } from "./step.ts";

/** Time for a program to remove its temporary files, before it is killed outright. */
const GRACE_MS = 1000;

/** Runs a program to its end. On `signal` it is stopped, with all the programs that it started. */
export async function runCommand(
  { args: [program = "", ...args], cwd, variables }: Command,
  signal: AbortSignal,
): Promise<CommandOutput> {
  const { execa } = await import("execa");
  signal.throwIfAborted();
  // gcc does not pass signals on to cc1, so each command gets a process group that can be stopped as one.
  const child = execa(program, args, {
    cwd,
    env: variables,
    extendEnv: false,
    detached: true,
    stdin: "ignore",
    reject: false,
    stripFinalNewline: false,
  });
  let lastResort: NodeJS.Timeout | undefined;
  const stop = (): void => {
    signalGroup(child.pid, "SIGTERM");
    lastResort = setTimeout(() => signalGroup(child.pid, "SIGKILL"), GRACE_MS);
  };
  signal.addEventListener("abort", stop);
  const result = await child;
  signal.removeEventListener("abort", stop);
  clearTimeout(lastResort);
  if (result.failed || signal.aborted) signalGroup(child.pid, "SIGKILL");
  signal.throwIfAborted();

  const output = { stdout: result.stdout ?? "", stderr: result.stderr ?? "" };
  if (!result.failed) return output;
  if (result.signal) return { ...output, failure: `was killed by ${result.signal}` };
  if (result.exitCode) return { ...output, failure: `exited with status ${result.exitCode}` };
  return { ...output, failure: `could not be run (${result.code ?? result.originalMessage})` };
}

function signalGroup(leader: number | undefined, name: NodeJS.Signals): void {
  try {
    if (leader !== undefined) process.kill(-leader, name);
  } catch {
    // The group has ended already.
  }
}

import { join } from "node:path";
import { digestOf } from "../execute/digest.ts";
import { type Records, recordsOnDisk } from "../execute/memory.ts";
import { workDirOf } from "../project/work-dir.ts";
import { HOST_TARGET } from "../toolchain/settings.ts";
import type { BuildOptions, BuildRequest } from "./types.ts";

/** These differ from one terminal or one command to the next, and count only if a definition reads them. */
const PASSING_VARIABLE =
  /^(?:_|OLDPWD|PWD|SHLVL|COLUMNS|LINES|WINDOWID|MAKEFLAGS|MAKELEVEL|MFLAGS|(?:SSH|TMUX|TERM|HYPERFINE).*)$/;

export function workDirFor({ subject, cwd, target = HOST_TARGET, workDir }: BuildRequest): string {
  return workDirOf({ subject, cwd, target, workDir });
}

/** Where one of our own records is kept. Several subjects may share a work folder, so each has its own. */
export function statePath(
  request: BuildRequest,
  record: "journal" | "project" | "build" | "external",
): string {
  const { subject, target = HOST_TARGET, outputPath } = request;
  const stem = digestOf(JSON.stringify([subject, target, outputPath])).slice(0, 12);
  return join(workDirFor(request), ".mk", `${stem}.${record}`);
}

export function recordsOf({ memory }: BuildOptions): Records {
  return memory ?? recordsOnDisk;
}

/** Equal for two builds that were asked for in the same way. It gives away no variable's value. */
export function requestKey(options: BuildOptions, variablesRead: Iterable<string>): string {
  const { variables, jobs: _jobs, signal: _signal, onEvent: _onEvent, memory: _memory, ...request } = options;
  const read = new Set(variablesRead);
  const names = Object.keys(variables).filter((name) => read.has(name) || !PASSING_VARIABLE.test(name));
  return digestOf(JSON.stringify([request, names.sort().map((name) => [name, variables[name]])]));
}

import { spawnSync } from "node:child_process";
import type { Variables } from "../host/variables.ts";
import { digestOf } from "./digest.ts";

/** A quick command whose output a build depends on. It is asked again before any result is reused. */
export interface Question {
  readonly args: readonly string[];
  readonly cwd: string;
  /** Set on top of the build's own variables. */
  readonly settings: Variables;
  /** A pattern for the parts of the output that differ each time. */
  readonly noise: string;
}

export interface Answer extends Question {
  readonly digest: string;
}

const TIMEOUT_MS = 60_000;

/** Not through execa, which takes longer to load than a build with nothing to do takes in all. */
export function ask(question: Question, variables: Variables): Answer {
  const { args, cwd, settings, noise } = question;
  const { stdout, stderr } = spawnSync(args[0] ?? "", args.slice(1), {
    cwd,
    env: { ...variables, ...settings },
    encoding: "latin1",
    timeout: TIMEOUT_MS,
  });
  return { ...question, digest: digestOf(`${stdout}${stderr}`.replace(new RegExp(noise, "g"), "")) };
}

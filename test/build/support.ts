import { createHash } from "node:crypto";
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { runTool, writeFiles } from "../support/project.ts";

export const INCLUDES = '#include "legato.h"\n#include "interfaces.h"\n';

/** One app with one component, and no interfaces: the least that a test has to compile. */
export const SMALL_APP = {
  "small.adef": "executables: { small = ( part ) }\nprocesses: { run: { ( small ) } }\n",
  "part/Component.cdef": "sources: { part.c }\n",
  "part/part.c": `${INCLUDES}COMPONENT_INIT { puts("first"); exit(0); }\n`,
};

export function digestOf(...path: string[]) {
  return createHash("md5")
    .update(readFileSync(join(...path)))
    .digest("hex");
}

/** Runs a build tool with --json, and adds what it reported. */
export async function buildIn(cwd: string, [tool, ...args]: string[], env = {}) {
  const { stdout, stderr, exitCode } = await runTool(tool, [...args, "--json"], { cwd, env });
  const { steps, diagnostics } = JSON.parse(String(stdout || '{"steps": [], "diagnostics": []}'));
  const ran = steps.filter(({ outcome }) => outcome === "ran");
  return {
    exitCode,
    stderr: String(stderr),
    ran: ran.map(({ title }) => title),
    reasons: ran.map(({ reason }) => reason),
    codes: diagnostics.map(({ severity, code }) => `${severity} ${code}`),
  };
}

/** Writes a shell script, and gives its path. */
export function writeScript(folder: string, name: string, text: string) {
  writeFiles(folder, { [name]: `#!/bin/sh\n${text}\n` });
  chmodSync(join(folder, name), 0o755);
  return join(folder, name);
}

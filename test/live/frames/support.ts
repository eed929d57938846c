import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { build } from "../../../src/build/build.ts";
import { inMemory } from "../../../src/host/content.ts";
import type { LiveRequest } from "../../../src/live/control.ts";
import { patchExecutables } from "../../../src/live/patch/make.ts";
import { cleanEnv, makeFolder, writeFiles } from "../../support/project.ts";
import type { converseWith } from "../runtime/support.ts";
import { componentFiles, type Target } from "../support.ts";

export type Conversation = Awaited<ReturnType<typeof converseWith>>;

export function caseFile(name: string) {
  return readFileSync(join(import.meta.dirname, "cases", name), "utf8");
}

export function casesIn(source: string) {
  return Array.from(source.matchAll(/^CASE\((\w+)\)/gm), (match) => match[1] as string);
}

/** Builds an executable of components, in this process. */
export async function buildProgram(contents: string[], target: Target, cwd = makeFolder()) {
  const subject = { kind: "executable", name: "program", contents } as const;
  const variables = { ...cleanEnv, ...target.env };
  const request = { subject, cwd, variables, target: target.args[1], outputPath: "program", live: true };
  expect((await build(request)).diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  const program = join(cwd, "program");
  return {
    command: [...target.emulator, program],
    executables: [{ app: "", name: "program", content: inMemory(readFileSync(program)) }],
  };
}

export type Built = Awaited<ReturnType<typeof buildProgram>>;

/** Builds each version from 1 to `last` of some files of cases, with the driver. */
export async function buildCases(sources: Record<string, string>, last: number, target: Target, cflags = "") {
  const names = Object.values(sources).flatMap(casesIn);
  const table = [
    ...names.map((name) => `CASE(${name});`),
    `const Case Cases[] = {${names.map((name) => `{"${name}", ${name}}`).join(", ")}};`,
  ];
  const folder = makeFolder();
  const builds: Built[] = [];
  // Each build replaces the one before, and only the first version has to run.
  for (let version = last; version > 0; version--) {
    const versioned = Object.entries(sources).map(([name, text]) => [
      name,
      `#define VERSION ${version}\n#line 1\n${text}`,
    ]);
    const files = {
      ...Object.fromEntries(versioned),
      "cases.h": caseFile("cases.h"),
      "driver.c": `${caseFile("driver.c")}${table.join("\n")}\n`,
    };
    writeFiles(folder, componentFiles(files, { target, cflags: `-O2 -Wno-error ${cflags}` }));
    builds.unshift(await buildProgram([join(folder, "comp")], target, folder));
  }
  return builds as [Built, Built, ...Built[]];
}

export function patchBetween(old: Built, next: Built) {
  const { patch, diagnostics } = patchExecutables(old.executables, next.executables, { lazy: true });
  if (!patch) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  return patch;
}

/** A refusal comes only at the time limit, so that is short, and a thread that a loaded machine made late gets more. */
export async function askBriefly(program: Conversation, request: LiveRequest) {
  for (let limitMs = 15; ; limitMs *= 2) {
    const answer = await program.ask({ ...request, limitMs } as LiveRequest);
    if (answer.ok || answer.code !== "late-thread" || limitMs > 60_000) return answer;
  }
}

/** Gives the result of a case. `meanwhile` runs while it waits. */
export async function runCase(program: Conversation, name: string, meanwhile?: () => Promise<unknown>) {
  expect(await program.say(name), name).toBe("waiting");
  await meanwhile?.();
  return program.say("go");
}

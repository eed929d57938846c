import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { execa } from "execa";
import { expect, onTestFinished } from "vitest";
import { inMemory } from "../../../src/host/content.ts";
import { askProcess, type LiveRequest } from "../../../src/live/control.ts";
import { patchExecutables } from "../../../src/live/patch/make.ts";
import { makeFolder, writeFiles } from "../../support/project.ts";
import { componentFiles, type LiveOptions, runLiveBuild } from "../support.ts";

/** Answers each line of its input with what `Answer` prints. */
export const DRIVER = `#include "legato.h"
void Start(void);
void Answer(const char* line);

static void OnInput(int fd, short events) {
    static char line[65536];
    ssize_t length = read(fd, line, sizeof line - 1);
    if (length <= 0) exit(0);
    line[length] = 0;
    Answer(line);
    puts("");
    fflush(stdout);
}

COMPONENT_INIT {
    Start();
    le_fdMonitor_Create("input", 0, OnInput, POLLIN);
}
`;

/** The files of a folder of cases, with `NEW` defined as 0 or 1. `old-*` and `new-*` are in one build alone. */
export function caseFiles(name: string, build: "old" | "new"): Record<string, string> {
  const folder = join(import.meta.dirname, name);
  const names = readdirSync(folder).filter((file) => !file.startsWith(build === "old" ? "new-" : "old-"));
  return {
    ...Object.fromEntries(names.map((file) => [file, readFileSync(join(folder, file), "utf8")])),
    "build.h": `#define NEW ${Number(build === "new")}\n`,
  };
}

/** Builds one version after another in the same folder, as a user does. */
export function versions(options: LiveOptions = {}) {
  const folder = makeFolder();
  let count = 0;
  return async (files: Record<string, string>) => {
    writeFiles(folder, componentFiles(files, options));
    const { exitCode, stderr } = await runLiveBuild(folder, options);
    expect(exitCode, String(stderr)).toBe(0);
    const copy = join(folder, `version-${++count}`);
    copyFileSync(join(folder, "program"), copy);
    return copy;
  };
}

export function patchOf(oldProgram: string, newProgram: string) {
  const listOf = (file: string) => [{ app: "", name: "program", content: inMemory(readFileSync(file)) }];
  return patchExecutables(listOf(oldProgram), listOf(newProgram));
}

/** For a program with `DRIVER`, before the next build replaces its library. It ends with the test at the latest. */
export async function start(program: string, { target }: LiveOptions = {}) {
  const [command = "", ...args] = [...(target?.emulator ?? []), program];
  const child = execa(command, args, { reject: false });
  const stop = async () => {
    child.kill("SIGKILL");
    await child;
  };
  onTestFinished(stop);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ask = async (question: string): Promise<string> => {
    child.stdin.write(question);
    const { value, done } = await lines.next();
    return done ? expect.fail(`the program ended: ${(await child).message}`) : value;
  };
  await ask("ready");
  return { ask, stop, request: (request: LiveRequest) => askProcess(child.pid ?? 0, request) };
}

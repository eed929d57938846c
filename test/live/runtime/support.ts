import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Options } from "execa";
import { expect } from "vitest";
import { build } from "../../../src/build/build.ts";
import { inMemory } from "../../../src/host/content.ts";
import { askProcess, type LiveRequest, type LiveStatus } from "../../../src/live/control.ts";
import { patchExecutables } from "../../../src/live/patch/make.ts";
import { compilers, start, worksHere } from "../../runtime/support.ts";
import { cleanEnv, makeFolder, writeFiles } from "../../support/project.ts";
import { type Target, targets } from "../support.ts";

export interface Setting extends Target {
  /** For the component. */
  readonly cflags?: string;
}

const withCompiler = (name: string, CC: string): Setting => ({ ...targets.x86, name, env: { CC } });

const settings = {
  x86: { ...targets.x86, cflags: "-O2" },
  thumb: { ...targets.thumb, cflags: "-O2" },
  arm: { ...targets.arm, cflags: "-marm" },
  checked: withCompiler("ASan and UBSan", compilers.checked),
  threads: withCompiler("TSan", compilers.threads),
} satisfies Record<string, Setting>;

/** The usual ones, unless MK_LIVE_SETTINGS lists others, as in "x86,thumb,arm,checked,threads". */
export function settingsOr(...usual: (keyof typeof settings)[]): Setting[] {
  const names = (process.env.MK_LIVE_SETTINGS?.split(",") ?? usual) as typeof usual;
  return names.filter((name) => name !== "threads" || worksHere("thread")).map((name) => settings[name]);
}

export interface Versions {
  /** Version 1. */
  readonly program: string;
  /** By the version that each leads to. */
  readonly to: Readonly<Record<number, Buffer>>;
}

/** Builds a component of this folder with each VERSION from 1 to `last`, and the patches between them. */
export async function buildVersions(component: string, last: number, setting: Setting): Promise<Versions> {
  const subject = {
    kind: "executable",
    name: "program",
    contents: [join(import.meta.dirname, component)],
  } as const;
  const cwd = makeFolder();
  async function buildVersion(version: number) {
    writeFiles(cwd, { "version.h": `#define VERSION ${version}\n` });
    const variables = {
      ...cleanEnv,
      ...setting.env,
      VERSION_FOLDER: cwd,
      MORE_FLAGS: setting.cflags ?? "-O1",
    };
    const request = { subject, cwd, variables, target: setting.args[1], outputPath: "program", live: true };
    expect((await build({ ...request, allow: ["built-in-sdk"] })).diagnostics).toEqual([]);
    return [{ app: "", name: "program", content: inMemory(readFileSync(join(cwd, "program"))) }];
  }

  // Backwards, so that the folder is left with the libraries of version 1.
  const to: Record<number, Buffer> = {};
  let next = await buildVersion(last);
  for (let version = last; version > 1; version--) {
    const old = await buildVersion(version - 1);
    const { patch, diagnostics } = patchExecutables(old, next);
    if (!patch) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
    to[version] = patch.bytes;
    next = old;
  }
  return { program: join(cwd, "program"), to };
}

/** Starts a program that says "ready", and then answers each line with a line. */
export async function converseWith(
  command: string[],
  env: Record<string, string> = {},
  options: Options = {},
) {
  const child = start(command, env, options);
  const pid = child.pid as number;
  const lines = createInterface({ input: child.stdout as NodeJS.ReadableStream })[Symbol.asyncIterator]();
  const nextLine = async (): Promise<string> => {
    const { value, done } = await lines.next();
    if (done) throw new Error(`the program ended: ${(await child).shortMessage}\n${(await child).stderr}`);
    return value;
  };
  expect(await nextLine()).toBe("ready");
  return {
    pid,
    child,
    nextLine,
    say(line: string) {
      child.stdin?.write(`${line}\n`);
      return nextLine();
    },
    /** For what may be refused. */
    ask: (request: LiveRequest) => askProcess(pid, request),
    async must(request: LiveRequest) {
      // A loaded machine must not make a thread late.
      const answer = await askProcess(pid, { limitMs: 15_000, ...request } as LiveRequest);
      expect(answer, JSON.stringify(answer)).toMatchObject({ ok: true });
      return answer as LiveStatus;
    },
    /** Sanitizers report by the status. */
    async finish() {
      child.stdin?.end();
      const { exitCode, stderr } = await child;
      expect(exitCode, String(stderr)).toBe(0);
    },
  };
}

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { dataEntry } from "../../src/bundle/format/entry.ts";
import { printHeader } from "../../src/bundle/format/header.ts";
import { type Staged, stageApp, stageSystem } from "../../src/bundle/format/stage.ts";
import { type PackPart, writePack } from "../../src/bundle/format/write-pack.ts";
import { printConfig } from "../../src/config/print.ts";
import { type ConfigChild, list, stem } from "../../src/config/tree.ts";
import type { Commands } from "../../src/device/control/commands.ts";
import { command } from "../../src/device/control/reach.ts";
import { sessionOf } from "../../src/device/supervisor/members.ts";
import { cleanEnv, makeFolder, runTool } from "../support/project.ts";

type Settings = Record<string, ConfigChild>;

export interface AppSpec {
  version?: string;
  /** The body of a shell script, which is the app's one process. */
  script?: string;
  process?: Settings;
  settings?: Settings;
  files?: Record<string, string>;
}

/** An app that needs no compiler. The tag gives it an md5 of its own, which its name alone would not. */
export function app(name: string, { version = "1", script, process, settings, files = {} }: AppSpec = {}) {
  const procs = script ? stem({ main: stem({ args: list(["main"]), ...process }) }) : undefined;
  const config = stem({ version, procs, ...settings, tags: stem({ name }) });
  const entries = [
    dataEntry("root.cfg", printConfig(config)),
    ...(script ? [dataEntry("read-only/bin/main", `#!/bin/sh\n${script}\n`, 0o755)] : []),
    ...Object.entries(files).map(([path, text]) => dataEntry(path, text)),
  ];
  return { ...stageApp({ name, version, legatoVersion: "test", entries }), name, config };
}

export type App = ReturnType<typeof app>;

/** The system's own section; `links` overrides the md5 that it gives for an app. */
export function system(apps: App[], links: Record<string, string> = {}, files: Record<string, string> = {}) {
  const config = printConfig(stem(apps.map(({ name, config }) => [name, config] as const)));
  return stageSystem({
    name: "test",
    legatoVersion: "test",
    apps: new Map(apps.map(({ name, header }) => [name, links[name] ?? header.md5])),
    entries: Object.entries({ "config/apps.cfg": config, ...files }).map(([path, text]) =>
      dataEntry(path, text),
    ),
  });
}

export async function packFile(...parts: PackPart[]) {
  const file = join(makeFolder(), "test.update");
  await writePack(file, parts);
  return file;
}

export async function pack(...parts: PackPart[]) {
  return readFileSync(await packFile(...parts));
}

export function systemPack(...apps: App[]) {
  return pack(system(apps), ...apps);
}

/** What a delta has for an app that the device holds. */
export function placeholder({ header }: Staged) {
  return [printHeader({ ...header, size: 1 }), Buffer.from("*")];
}

export function removal(name: string) {
  return printHeader({ command: "removeApp", name });
}

export function eventually<T>(check: () => T | Promise<T>) {
  return vi.waitFor(check, { timeout: 60_000, interval: 25 });
}

/** Containers often forbid them, whatever is installed. */
export function hasNamespaces() {
  return spawnSync("bwrap", ["--dev-bind", "/", "/", "true"]).status === 0;
}

export function isAlive(pid: number) {
  return sessionOf(pid) !== undefined;
}

/** A device's folder. `ask` is the quick way in; `mk` is the user's. */
export class TestDevice {
  constructor(readonly root = join(makeFolder(), "device")) {}

  get place() {
    const signal = new AbortController().signal;
    return { root: this.root, variables: cleanEnv, creates: true, signal, onNote: () => {} };
  }

  ask<Name extends keyof Commands>(name: Name, ...args: Parameters<Commands[Name]>) {
    return command(this.place, name, ...args);
  }

  mk(args: string[], options?: Parameters<typeof runTool>[2]) {
    return runTool("mk", ["device", "--root", this.root, ...args], options);
  }

  tryInstall(bytes: Uint8Array) {
    return command({ ...this.place, input: [bytes] }, "install", {});
  }

  async install(bytes: Uint8Array) {
    const report = await this.tryInstall(bytes);
    if (report.error) throw new Error(report.problems[0]?.message);
    return report;
  }

  /** Runs it until the test ends. */
  async start(env: Record<string, string> = {}) {
    const running = this.mk(["start"], { env });
    onTestFinished(async () => {
      running.kill();
      await running;
    });
    await new Promise((resolve) => running.stdout?.once("data", resolve));
    return (await this.ask("status")).pid as number;
  }

  async app(name: string) {
    return (await this.ask("status")).apps.find((app) => app.name === name);
  }

  async versions() {
    return Object.fromEntries((await this.ask("status")).apps.map(({ name, version }) => [name, version]));
  }

  home(app: string, ...path: string[]) {
    return join(this.root, "systems/current/appsWriteable", app, ...path);
  }

  log() {
    return readFileSync(join(this.root, "log/messages"), "utf8");
  }

  /** Waits for a match in the log. */
  logged(pattern: RegExp) {
    return eventually(() => {
      const match = pattern.exec(this.log());
      if (!match) throw new Error(`${pattern} is not in the log:\n${this.log()}`);
      return match;
    });
  }
}

/** The bundle that mksys or mkapp makes of a definition file. */
export async function built(file: string, ...flags: string[]) {
  const tool = file.endsWith(".sdef") ? "mksys" : "mkapp";
  const { stdout, stderr, exitCode } = await runTool(tool, [file, "--json", ...flags], { cwd: makeFolder() });
  if (exitCode !== 0) throw new Error(String(stderr));
  return readFileSync(JSON.parse(String(stdout)).outputs[0]);
}

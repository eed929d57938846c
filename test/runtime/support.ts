import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa, execaSync, type Options } from "execa";
import { expect, onTestFinished } from "vitest";
import { cleanEnv, makeFolder, runTool } from "../support/project.ts";

export const scenarioFolder = join(import.meta.dirname, "scenarios");

/** Sanitizers are not installed with every gcc, and do not run on every kernel. */
export function worksHere(sanitizer: string) {
  const cwd = makeFolder({ "empty.c": "int main(void) { return 0; }" });
  return !execaSync("sh", ["-c", `gcc -fsanitize=${sanitizer} empty.c && ./a.out`], { cwd, reject: false })
    .failed;
}

export const compilers = {
  checked: worksHere("address,undefined")
    ? "gcc -fsanitize=address,undefined -fno-sanitize-recover=all"
    : "gcc",
  threads: "gcc -fsanitize=thread",
  arm: "arm-linux-gnueabihf-gcc",
};

/** Builds an executable on the built-in SDK, and gives the command that runs it. */
export async function buildProgram(args: string[], compiler = "gcc", cwd = makeFolder()) {
  const isArm = compiler === compilers.arm;
  // Chosen as other tests choose it, so that all share the compiled SDK.
  const [target, env] = isArm
    ? ["wp85", { WP85_TOOLCHAIN_PREFIX: "arm-linux-gnueabihf-" }]
    : ["localhost", { CC: compiler }];
  const result = await runTool("mkexe", ["-o", "program", "-t", target, ...args], { cwd, env });
  expect(result.exitCode, String(result.stderr)).toBe(0);
  const emulator = isArm ? ["qemu-arm", "-L", "/usr/arm-linux-gnueabihf"] : [];
  return [...emulator, join(cwd, "program")];
}

/** The tests of a run share its folder, since what is compiled under a sanitizer serves no other. */
export function buildScenarios(compiler: string) {
  const cwd = join(cleanEnv.HOME, `scenarios-${compiler.replace(/\W/g, "")}`);
  mkdirSync(cwd, { recursive: true });
  return buildProgram([scenarioFolder], compiler, cwd);
}

/** Starts a program in a folder of its own. It is killed when the test ends. */
export function start(command: string[], env: Record<string, string> = {}, options: Options = {}) {
  const cwd = makeFolder();
  // A sanitizer's finding must not look like the status of LE_FATAL.
  const sanitizers = {
    ASAN_OPTIONS: "exitcode=99",
    UBSAN_OPTIONS: "exitcode=99",
    TSAN_OPTIONS: "atexit_sleep_ms=0",
  };
  const child = execa(command[0] as string, command.slice(1), {
    cwd,
    reject: false,
    extendEnv: false,
    env: { ...cleanEnv, ...sanitizers, TMPDIR: cwd, ...env },
    ...options,
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream?.on("data", (chunk) => {
      output += chunk;
    });
  }
  onTestFinished(() => void child.kill("SIGKILL"));
  const hasLogged = (text: string) =>
    expect.poll(() => output, { timeout: 60_000, interval: 10 }).toContain(text);
  return Object.assign(child, { hasLogged });
}

/** Binds a client interface of the app in `folder` to a server's socket. */
export function bind(folder: string, client: string, socket: string) {
  mkdirSync(join(folder, "clients"), { recursive: true });
  symlinkSync(socket, join(folder, "clients", client));
}

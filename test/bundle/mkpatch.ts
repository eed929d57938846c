import { existsSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { cleanEnv, makeFolder } from "../support/project.ts";

/** Builds mkpatch without Legato. Gives the command that runs it. */
export async function compile(
  compiler: string,
  flags: string[],
  sources = packagePath("runtime/patcher/patcher"),
) {
  const output = join(makeFolder(), "mkpatch");
  const files = readdirSync(sources).filter((name) => name.endsWith(".c") && name !== "component.c");
  const main = join(import.meta.dirname, "mkpatch-main.c");
  const strict = ["-std=gnu99", "-Wall", "-Wextra", "-Werror", "-D_FILE_OFFSET_BITS=64", "-I."];
  await execa(compiler, [...strict, ...flags, ...files, main, "-o", output], { cwd: sources });
  return [output];
}

/** The tests of a run share it. */
export async function sanitizedMkpatch() {
  const shared = join(cleanEnv.HOME, "sanitized-mkpatch");
  if (!existsSync(shared)) {
    const [built] = await compile("gcc", [
      "-O1",
      "-fsanitize=address,undefined",
      "-fno-sanitize-recover=all",
    ]);
    renameSync(built, shared);
  }
  return [shared];
}

export function runMkpatch([command, ...args]: string[], patch: string, root: string) {
  // Under a sanitizer, a report must not pass for a refusal.
  const env = { ASAN_OPTIONS: "exitcode=99:detect_leaks=0", UBSAN_OPTIONS: "exitcode=99" };
  const options = { env, reject: false, encoding: "buffer", stripFinalNewline: false } as const;
  return execa(command, [...args, "--root", root, patch], options);
}

export async function expectRefused(running: ReturnType<typeof runMkpatch>, message: RegExp) {
  const { exitCode, stdout, stderr } = await running;
  expect(Buffer.from(stderr).toString()).toMatch(message);
  expect([exitCode, stdout.length]).toEqual([1, 0]);
}

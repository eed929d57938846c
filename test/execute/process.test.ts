import { expect, test } from "vitest";
import { runCommand } from "../../src/execute/process.ts";

const variables = { PATH: process.env.PATH };
const run = (...args: string[]) => runCommand({ args, cwd: "/", variables }, new AbortController().signal);
const shell = (script: string) => run("sh", "-ec", script);

test("a program can open its output by name, and nothing before is lost", async () => {
  expect(await shell("echo a; echo b > /dev/stdout; echo c >&2; echo d > /dev/stderr")).toEqual({
    stdout: "a\nb\n",
    stderr: "c\nd\n",
  });
});

test("programs that run together, or in turn, each get their own whole output", async () => {
  const names = Array.from({ length: 12 }, (_, index) => `${index}`);
  for (const size of [200_000, 0]) {
    const outputs = await Promise.all(names.map((name) => shell(`printf %${size}s ''; echo ${name} >&2`)));
    expect(outputs.map(({ stdout, stderr }) => [stdout.length, stderr])).toEqual(
      names.map((name) => [size, `${name}\n`]),
    );
  }
});

test("each way to fail is told apart", async () => {
  const outputs = await Promise.all([shell("exit 3"), shell("kill $$"), run("/nowhere"), run("")]);
  expect(outputs.map(({ failure }) => failure)).toEqual([
    "exited with status 3",
    "was killed by SIGTERM",
    "could not be run (ENOENT)",
    "could not be run (ERR_INVALID_ARG_VALUE)",
  ]);
});

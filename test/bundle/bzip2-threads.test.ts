import { execa } from "execa";
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadCompressor } from "../../src/bundle/bzip2/library.ts";
import { compressInWorker } from "../../src/bundle/bzip2/workers.ts";
import { packagePath } from "../../src/host/locations.ts";
import { cleanEnv, makeFolder } from "../support/project.ts";

test("the calling thread and a worker give the same bytes", async () => {
  const compress = await loadCompressor();
  const property = fc.asyncProperty(fc.uint8Array({ minLength: 1 }), fc.nat(2000), async (part, repeats) => {
    const data = Buffer.concat(Array(repeats + 1).fill(part));
    expect(Buffer.compare(compress(data), await compressInWorker(data))).toBe(0);
  });
  await fc.assert(property, { seed: 1, numRuns: 20 });
});

test("the library leaves the faults of its host program alone", async () => {
  const handlers = () => [process.listeners("uncaughtException"), process.listeners("unhandledRejection")];
  const before = handlers();
  await loadCompressor();
  expect(handlers()).toEqual(before);
});

test("too few addresses for the library give advice, and no stack trace", async () => {
  const cwd = makeFolder({ "empty.adef": "" });
  const limited = ["-c", 'ulimit -v 4000000; exec "$@"', "sh", packagePath("bin/mkapp"), "empty.adef"];
  const { exitCode, stderr } = await execa("sh", limited, {
    cwd,
    env: cleanEnv,
    extendEnv: false,
    reject: false,
  });
  expect(exitCode).toBe(1);
  expect(stderr).toContain("there is not enough memory to start the built-in bzip2");
  expect(stderr).not.toMatch(/^\s+at /m);
});

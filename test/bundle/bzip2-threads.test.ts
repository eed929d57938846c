import { randomUUID } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadCompressor } from "../../src/bundle/bzip2/library.ts";
import { compressInWorker } from "../../src/bundle/bzip2/workers.ts";
import { dataEntry } from "../../src/bundle/format/entry.ts";
import { writeArchive } from "../../src/bundle/format/write-pack.ts";
import { makeFolder, runTool, runToolWithin } from "../support/project.ts";
import { noise } from "./support.ts";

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
  const { exitCode, stderr } = await runToolWithin("-v 4000000", "mkapp", ["empty.adef"], { cwd });
  expect(exitCode).toBe(1);
  expect(stderr).toContain("there is not enough memory to start the built-in bzip2");
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("with addresses for only one copy of the library, the build's own thread does the workers' jobs", async () => {
  const folder = makeFolder({
    "a.adef": "components: { part } bundles: { file: { large /large } }",
    "part/Component.cdef": "sources: { part.c }",
    // The library is loaded beside a compile, so no cache may have this one.
    "part/part.c": `#include "legato.h"\nCOMPONENT_INIT { puts("${randomUUID()}"); }\n`,
    large: noise(1_000_000),
  });
  expect(await runToolWithin("-v 18000000", "mkapp", ["a.adef"], { cwd: folder })).toMatchObject({
    exitCode: 0,
  });
  expect(await runTool("mk", ["bundle", "verify", "a.localhost.update"], { cwd: folder })).toMatchObject({
    exitCode: 0,
  });
});

test("packing stops when it is told to, and leaves no file", async () => {
  const folder = makeFolder();
  const stopper = new AbortController();
  const entries = [dataEntry("large", noise(20_000_000))];
  const writing = writeArchive(join(folder, "large.app"), entries, { signal: stopper.signal });
  setImmediate(() => stopper.abort());
  await expect(writing).rejects.toThrow("aborted");
  expect(readdirSync(folder)).toEqual([]);
});

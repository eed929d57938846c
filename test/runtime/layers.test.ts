import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { execa } from "execa";
import glob from "fast-glob";
import { expect, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { makeFolder } from "../support/project.ts";
import { lacks, skipsSlowTests } from "../support/tools.ts";
import { compilers } from "./support.ts";

// Lowest first.
const LAYERS = ["basics", "containers", "events", "io", "messaging"];

const root = packagePath("runtime/sdk/src");

function includesOf(file: string) {
  const lines = readFileSync(join(root, file), "utf8").matchAll(/^#include "(.+)"/gm);
  return Array.from(lines, ([, path]) => join(dirname(file), path)).filter((path) => !/\ble_/.test(path));
}

/** A source may use only those before it. */
const sources = LAYERS.flatMap((layer) => includesOf(`${layer}.c`));

/** Compiled alone, a source cannot lean on what an earlier one in its unit has declared. */
async function symbolsOf(source: string, compiler: string) {
  const cwd = makeFolder();
  const flags = ["-std=gnu99", "-Wall", "-Werror", "-I", packagePath("runtime/sdk/include")];
  await execa(compiler, [...flags, "-c", join(root, source), "-o", "alone.o"], { cwd });
  const { stdout } = await execa("nm", ["--extern-only", "--portability", "alone.o"], { cwd, lines: true });
  return stdout.map((line) => line.split(" ")).map(([name, kind]) => ({ name, isDefined: kind !== "U" }));
}

test("each source of the built-in SDK is listed once, by its layer", () => {
  expect(readdirSync(root).sort()).toEqual(LAYERS.flatMap((layer) => [layer, `${layer}.c`]).sort());
  for (const layer of LAYERS) {
    expect(includesOf(`${layer}.c`).sort()).toEqual(glob.sync(`${layer}/*.c`, { cwd: root }).sort());
  }
});

test("its includes run one way", () => {
  // A header stands with the source of its name; failing that, at the start of its layer.
  const rankOf = (file: string) => {
    const own = sources.indexOf(file.replace(/\.h$/, ".c"));
    return own >= 0 ? own : sources.findIndex((source) => dirname(source) === dirname(file));
  };
  const wrong = glob.sync("*/*.{c,h}", { cwd: root }).flatMap((file) => {
    const later = includesOf(file).filter((header) => rankOf(header) > rankOf(file));
    return later.map((header) => `${file} -> ${header}`);
  });
  expect(wrong).toEqual([]);
});

test.skipIf(skipsSlowTests)("its calls run one way", async () => {
  // Only on ARM is there code in every source.
  const compiler = lacks(compilers.arm) ? "gcc" : compilers.arm;
  const firstUsers = new Map<string, string>();
  const wrong: string[] = [];
  for (const source of sources) {
    for (const { name, isDefined } of await symbolsOf(source, compiler)) {
      const user = firstUsers.get(name);
      if (isDefined && user) wrong.push(`${user} -> ${name} in ${source}`);
      if (!isDefined && !user) firstUsers.set(name, source);
    }
  }
  expect(firstUsers.has("lock_Take")).toBe(true);
  expect(wrong).toEqual([]);
});

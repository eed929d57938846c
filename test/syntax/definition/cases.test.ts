import { join } from "node:path";
import glob from "fast-glob";
import { expect, test } from "vitest";
import { DefinitionParser } from "../../../src/syntax/definition/parser.ts";
import { dumpFile } from "./dump.ts";

const cwd = join(import.meta.dirname, "cases");

test.for(glob.sync("*/*.?def", { cwd }).sort())("%s", async (name) => {
  const dump = dumpFile(join(cwd, name));
  expect(dump.includes(": error: ")).toBe(name.startsWith("err/"));
  await expect(dump).toMatchFileSnapshot(join(cwd, `${name}.expected`));
});

test("the grammar has no ambiguities", () => {
  expect(() => new DefinitionParser(true)).not.toThrow();
});

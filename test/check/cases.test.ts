import { readFileSync } from "node:fs";
import { join } from "node:path";
import glob from "fast-glob";
import { expect, test } from "vitest";
import { checkExample } from "./support.ts";

const cwd = join(import.meta.dirname, "cases");
const cases = glob.sync("**/*.case", { cwd }).sort();

test.for(cases)("%s", async (name) => {
  const { report } = await checkExample(readFileSync(join(cwd, name), "utf8"));
  expect(report === "", report).toBe(name.startsWith("clean/"));
  if (report) await expect(report).toMatchFileSnapshot(join(cwd, name.replace(/case$/, "expected")));
});

test("every snapshot has its case", () => {
  const snapshots = glob.sync("**/*.expected", { cwd }).map((name) => name.replace(/expected$/, "case"));
  expect(cases).toEqual(expect.arrayContaining(snapshots));
});

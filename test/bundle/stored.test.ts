// The files in stored/ were written by released versions of mktools, and are never made again.
import { join } from "node:path";
import { expect, test } from "vitest";
import { Inspector } from "../../src/bundle/contents/inspector.ts";
import { applyUpdate, patchToPack } from "../../src/bundle/patch/apply.ts";
import { verifyFile } from "../../src/bundle/reports/verify-file.ts";
import { makeFolder } from "../support/project.ts";
import { runMkpatch, sanitizedMkpatch } from "./mkpatch.ts";
import { installed, sha256Of } from "./systems.ts";

const stored = (name: string) => join(import.meta.dirname, "stored", name);
const [old, next, patch] = ["old.pack", "new.pack", "format-1.patch"].map(stored);

async function filesOf(bundle: string) {
  const { parts } = await new Inspector().inspect(bundle);
  return parts.map(({ items }) => [...items.values()].map(({ content, ...facts }) => facts));
}

test("a patch in format 1 is read on the host", async () => {
  expect(await verifyFile(patch, { bases: [old] })).toEqual([]);
  expect((await applyUpdate(old, patch, join(makeFolder(), "new"))).sha256).toBe(sha256Of(next));
});

test("a patch in format 1 is read by mkpatch, and as the virtual device reads it", async () => {
  const root = await installed(old);
  const folder = makeFolder({ device: (await runMkpatch(await sanitizedMkpatch(), patch, root)).stdout });
  await patchToPack(patch, root, join(folder, "virtual"));
  for (const name of ["device", "virtual"]) {
    await applyUpdate(old, join(folder, name), join(folder, "new"));
    expect(await filesOf(join(folder, "new"))).toEqual(await filesOf(next));
  }
});

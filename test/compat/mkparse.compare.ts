import { join } from "node:path";
import { expect, test } from "vitest";
import { type Maker, root, runWith } from "./tools.ts";

async function parsed(maker: Maker) {
  const folder = join(root, "apps/test/framework/mk/system");
  const args = ["basic.sdef", "-s", "app2", "-i", "stuff", "-s", "stuff", "-w", join(folder, "work")];
  const { stdout, stderr, failed } = await runWith(maker, "mkparse", args, folder, { TARGET: "localhost" });
  expect(failed, stderr).toBe(false);
  // The original keeps the slash at the end of a folder's path.
  return JSON.parse(stdout, (key, value) => (key === "source" ? value.replace(/\/$/, "") : value));
}

test("mkparse gives the original's model and tokens", async () => {
  const [original, ours] = [await parsed("original"), await parsed("ours")];
  for (const { model } of [original, ours]) for (const app of model.apps) app.components.sort();
  expect(ours.model).toEqual(original.model);

  const plainFiles = Object.keys(original.tokenMap).filter((path) => /\.[ac]def$/.test(path));
  expect(plainFiles.length).toBeGreaterThan(10);
  for (const path of plainFiles) expect(ours.tokenMap[path], path).toEqual(original.tokenMap[path]);
});

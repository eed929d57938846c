import { expect, test } from "vitest";
import { makeFolder } from "../support/project.ts";
import { inputs, type Maker, runWith } from "./tools.ts";

const workDir = makeFolder();

async function parsed(maker: Maker) {
  const args = ["bank.sdef", "-w", workDir];
  const { stdout, stderr, failed } = await runWith(maker, "mkparse", args, inputs, { TARGET: "localhost" });
  expect(failed, stderr).toBe(false);
  // The original keeps the slash at the end of a folder's path.
  return JSON.parse(stdout, (key, value) => (key === "source" ? value.replace(/\/$/, "") : value));
}

test("mkparse gives the original's model and tokens", async () => {
  const [original, ours] = [await parsed("original"), await parsed("ours")];
  for (const { model } of [original, ours]) for (const app of model.apps) app.components.sort();
  expect(ours.model).toEqual(original.model);

  const plainFiles = Object.keys(original.tokenMap).filter((path) => /\.[ac]def$/.test(path));
  expect(plainFiles.length).toBeGreaterThan(5);
  for (const path of plainFiles) expect(ours.tokenMap[path], path).toEqual(original.tokenMap[path]);
});

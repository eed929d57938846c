import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { runTool } from "../support/project.ts";

const { bin, version } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));

test.for(Object.keys(bin))("%s says whose it is, and has an example in its help", async (tool) => {
  expect((await runTool(tool, ["--version"])).stdout).toBe(`${tool} (mktools) ${version}`);
  expect((await runTool(tool, ["--help"])).stdout).toMatch(/^Examples?:/m);
});

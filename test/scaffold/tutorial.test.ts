import { readFileSync } from "node:fs";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { cleanEnv, makeFolder, runTool } from "../support/project.ts";

test("the tutorial runs as written, and prints what it shows, in that order", async () => {
  const page = readFileSync(packagePath("docs/tutorial.md"), "utf8");
  const blocks = (kind: string) =>
    Array.from(page.matchAll(new RegExp(`^\`{3}${kind}\n(.*?)^\`{3}`, "gms")), ([, text]) => text);
  const cwd = makeFolder();
  onTestFinished(
    async () => void (await runTool("mk", ["device", "--root", "greenhouse/dev", "stop"], { cwd })),
  );
  const env = { ...cleanEnv, PATH: `${packagePath("bin")}:${cleanEnv.PATH}` };
  const { stdout } = await execa("sh", ["-ec", `exec 2>&1\n${blocks("sh").join("")}`], {
    cwd,
    env,
    extendEnv: false,
  });

  let rest = stdout;
  for (const line of blocks("text").join("").trimEnd().split("\n")) {
    expect(rest).toContain(line);
    rest = rest.slice(rest.indexOf(line));
  }
  expect(stdout).toContain("[unbound-client]");
  expect(stdout).toContain("sensor/climateApiTest: 1 passed, 0 failed");
  expect(stdout).not.toContain("warning");
}, 300_000);

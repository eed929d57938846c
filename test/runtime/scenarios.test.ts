import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { lacks } from "../support/tools.ts";
import { buildScenarios, compilers, scenarioFolder, start, worksHere } from "./support.ts";

const scenarios = readdirSync(scenarioFolder).flatMap((file) => {
  const source = readFileSync(join(scenarioFolder, file), "utf8");
  const found = source.matchAll(/^(?:FATAL_)?SCENARIO\((\w+)(?:, "(.*)")?\)/gm);
  return [...found].map(([, name, fatalMessage]) => ({ file, name: name as string, fatalMessage }));
});

const builds = [
  { title: "with ASan and UBSan", compiler: compilers.checked, files: /./, isSkipped: false },
  {
    title: "with TSan",
    compiler: compilers.threads,
    files: /threads|messaging/,
    isSkipped: !worksHere("thread"),
  },
  {
    title: "on 32-bit ARM",
    compiler: compilers.arm,
    files: /./,
    isSkipped: lacks(compilers.arm, "qemu-arm"),
  },
];

for (const { title, compiler, files, isSkipped } of builds) {
  describe.skipIf(isSkipped)(title, () => {
    let program: string[];
    beforeAll(async () => {
      program = await buildScenarios(compiler);
    });

    test.for(scenarios.filter(({ file }) => files.test(file)))("$name", async ({ name, fatalMessage }) => {
      const { exitCode, stdout, stderr } = await start([...program, name]);
      expect(exitCode, `${stdout}\n${stderr}`).toBe(fatalMessage ? 1 : 0);
      expect(stderr).not.toContain("Sanitizer");
      if (fatalMessage) expect(stderr).toContain(fatalMessage);
      else expect(stdout).toMatch(/^ok 1 /m);
    });
  });
}

import { beforeAll, describe, expect, test } from "vitest";
import { start } from "../../runtime/support.ts";
import { makeFolder } from "../../support/project.ts";
import { buildVersions, settingsOr } from "./support.ts";

const IN_HANDLER = ["handler 1 has signal 10", "Ask 1 begins", "Ask 1 ends", "after the handler: 1"];

for (const setting of settingsOr("x86")) {
  describe.skipIf(setting.isMissing)(`an update asked for in a signal handler, on ${setting.name}`, () => {
    let program: string;
    let cwd: string;
    beforeAll(async () => {
      const versions = await buildVersions("signal-example", 2, setting);
      program = versions.program;
      cwd = makeFolder({ "2.patch": versions.to[2] });
    });

    async function run(...args: string[]) {
      const { stdout, stderr, exitCode } = await start([...setting.emulator, program, ...args], {}, { cwd });
      expect({ exitCode, stderr }).toEqual({ exitCode: 0, stderr: "" });
      return String(stdout).split("\n");
    }

    test("is never made if no update point follows", async () => {
      expect(await run()).toEqual([...IN_HANDLER, "at the end: 1"]);
    });

    test("is made at the next update point outside the handler", async () => {
      expect(await run("later")).toEqual([...IN_HANDLER, "at the end: 2"]);
    });
  });
}

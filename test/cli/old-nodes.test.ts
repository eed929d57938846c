import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { cleanEnv, makeFolder, runTool } from "../support/project.ts";
import { skipsSlowTests } from "../support/tools.ts";

const { bin, engines } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
const OLDEST = /^>=(\d+\.\d+)\.0$/.exec(engines.node)?.[1];

/** `.ci/run` installs them from `.ci/nodes`, and sets this to that folder. */
const nodes = process.env.MK_TEST_NODES;
const folderOf = (name: string) => join(nodes ?? "", "node_modules", name, "bin");
const envWith = (name: string) => ({ PATH: folderOf(name) + delimiter + cleanEnv.PATH });

describe.skipIf(!nodes && !process.env.MK_TEST_NEEDS_ALL)("old Nodes", () => {
  test.for(Object.keys(bin))("%s gives one that is too old a single line", async (tool) => {
    expect(await runTool(tool, ["--help"], { env: envWith("too-old") })).toMatchObject({
      exitCode: 1,
      stdout: "",
      stderr: expect.stringMatching(`^error: mktools needs Node ${OLDEST} or newer, but \\S+ is 8[.\\d]+$`),
    });
  });

  test.skipIf(skipsSlowTests)("each command does its work on the oldest that is admitted", async () => {
    expect((await execa(join(folderOf("oldest"), "node"), ["--version"])).stdout).toBe(`v${OLDEST}.0`);
    const cwd = makeFolder({
      "s.sdef": "apps: { a }",
      "a.adef": "executables: { a = ( c ) } processes: { run: { ( a ) } }",
      "c/Component.cdef": "sources: { c.c }",
      "c/c.c":
        '#include "legato.h"\nCOMPONENT_INIT { LE_TEST_PLAN(1); LE_TEST_OK(1, "runs"); LE_TEST_EXIT; }\n',
      "lamp.api": "FUNCTION Set(bool on IN);",
    });
    const lines = [
      "mksys s.sdef",
      "mkapp a.adef",
      "mkcomp c",
      "mkexe -o program c",
      "mkparse s.sdef",
      "ifgen --gen-all lamp.api",
      "update-util s.localhost.update -l",
      "update-pack -ar a -o remove.update",
      "mktools graph s.sdef -o s.svg",
      "mk bundle verify s.localhost.update",
      "mk run --test s.sdef",
    ];
    for (const [tool = "", ...args] of lines.map((line) => line.split(" "))) {
      const { exitCode, stderr } = await runTool(tool, args, { cwd, env: envWith("oldest") });
      expect(exitCode, `${tool}: ${stderr}`).toBe(0);
    }
  });
});

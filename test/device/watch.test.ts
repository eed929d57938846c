import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { build } from "../../src/build/build.ts";
import { Watcher } from "../../src/build/watch.ts";
import { stem } from "../../src/config/tree.ts";
import { cleanEnv, makeFolder, runTool, writeFiles } from "../support/project.ts";
import { app, eventually, systemPack, TestDevice } from "./support.ts";

function project(code: string, sections = "", more: Record<string, string> = {}) {
  return makeFolder({
    "app/a.adef": "executables: { e = ( c ) }\nprocesses: { run: { ( e ) } }",
    "app/c/Component.cdef": `sources: { a.c }\n${sections}`,
    "app/c/a.c": `#include "legato.h"\n${code}\n`,
    ...more,
  });
}

/** Builds, and gives a function that tells whether an edit is noticed. */
async function watch(cwd: string) {
  const workDir = join(cwd, "work");
  // The project's own files must not look like edits made during the build.
  await setTimeout(50);
  const startedAt = Date.now();
  const subject = { kind: "file", path: "app/a.adef" } as const;
  const result = await build({ subject, cwd, workDir, outputDir: workDir, variables: cleanEnv });
  const notices = (edit: () => void, signal = AbortSignal.timeout(30_000)) => {
    const changed = new Watcher([workDir, cleanEnv.MK_CACHE_DIR]).untilChanged(
      { ...result, startedAt },
      signal,
    );
    edit();
    return changed;
  };
  return { succeeded: result.succeeded, notices };
}

const INIT = "COMPONENT_INIT {}";

test.for([
  ["a missing header", '#include "new.h"', "", "app/c/new.h", false],
  [
    "one in folders to come",
    '#include "sub/my new.h"',
    "cflags: { -I$CURDIR/../../inc }",
    "inc/sub/my new.h",
    false,
  ],
  ["a missing library", "", "ldflags: { -L$CURDIR/../../lib -lgone }", "lib/libgone.a", false],
  ["a header that hides another", "#include <math.h>", "cflags: { -I$CURDIR/../../inc }", "inc/math.h", true],
  ["a header that is asked after", '#if __has_include("opt.h")\n#endif', "", "app/c/opt.h", true],
  ["a file that a condition asks after", "", '#if file_exists("on")\n#endif', "app/c/on", true],
  ["what an external build missed", "", 'externalBuild: { "cd $CURDIR; test -f in" }', "app/c/in", false],
] as const)("the watch notices %s", async ([, code, sections, created, builds]) => {
  const cwd = project(`${code}\n${INIT}`, sections);
  if (sections.startsWith("externalBuild"))
    writeFiles(cwd, { "app/a.adef": "components: { c }", "app/c/Component.cdef": sections });
  const { succeeded, notices } = await watch(cwd);
  expect(succeeded).toBe(builds);
  expect(await notices(() => writeFiles(cwd, { "other.txt": "" }), AbortSignal.timeout(300))).toBe(false);
  expect(await notices(() => writeFiles(cwd, { [created]: "" }))).toBe(true);
});

test("the watch notices that a condition's file goes, also after a build that had nothing to do", async () => {
  const cwd = project(INIT, '#if file_exists("on")\n#endif', { "app/c/on": "" });
  await watch(cwd);
  const { notices } = await watch(cwd);
  expect(await notices(() => rmSync(join(cwd, "app/c/on")))).toBe(true);
});

test("a client is gone before its server is asked to stop", async () => {
  const device = new TestDevice();
  const script = (name: string, delay: number) =>
    `trap 'sleep ${delay}; echo ${name} goes; exit' TERM; echo ${name} is up; while :; do sleep 0.05; done`;
  const settings = { bindings: stem({ sum: stem({ app: "a", interface: "sum" }) }) };
  const client = app("b", { script: script("client", 0.3), settings });
  await device.install(await systemPack(app("a", { script: script("server", 0) }), client));
  await device.start();
  await Promise.all([/server is up/, /client is up/].map((line) => device.logged(line)));
  await device.mk(["stop"]);
  expect(device.log()).toMatch(/client goes.*server goes.*'b' stopped.*'a' stopped/s);
});

test("--test --watch tests after each edit, drops a run that hangs, and exits with the last verdict", async () => {
  const code = '#include "claim.h"\nCOMPONENT_INIT { LE_TEST_PLAN(1); LE_TEST(CLAIM); LE_TEST_EXIT; }';
  const cwd = project(code);
  const running = runTool("mk", ["run", "--test", "--watch", "app/a.adef"], { cwd });
  onTestFinished(() => void running.kill());
  let output = "";
  running.stdout?.on("data", (text) => {
    output += text;
  });
  const shows = (text: RegExp) => eventually(() => expect(output).toMatch(text));
  await shows(/the build failed\nFAILED\n$/);
  writeFiles(cwd, { "app/c/claim.h": "#define CLAIM pause()" });
  await shows(/1\.\.1/);
  writeFiles(cwd, { "app/c/claim.h": "#define CLAIM true" });
  await shows(/1 passed, 0 failed\nPASSED\n$/);
  expect(output.match(/FAILED/g)).toHaveLength(1);
  running.kill("SIGINT");
  expect((await running).exitCode).toBe(0);
});

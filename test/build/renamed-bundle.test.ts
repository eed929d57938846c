import { readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { build } from "../../src/build/build.ts";
import { TICK_MS } from "../../src/host/stamp.ts";
import { makeTree } from "../adopt/tree.ts";
import { cleanEnv, makeFolder, writeFiles } from "../support/project.ts";

const PROJECT = {
  "a.adef": "components: { c }",
  "c/Component.cdef":
    'externalBuild: { "sh $CURDIR/make.sh $CURDIR" }\nbundles: { file: { $BUILDDIR/made / } }',
  "c/make.sh": 'cp "$1/input" made',
  "c/input": "1",
};

async function runsExternalBuild(cwd: string, variables = {}) {
  // Files that are newer than this cannot be told from ones that are still being written.
  await setTimeout(2 * TICK_MS);
  const subject = { kind: "file", path: "a.adef" } as const;
  const { succeeded, steps } = await build({
    subject,
    cwd,
    workDir: "w",
    variables: { ...cleanEnv, ...variables },
  });
  expect(succeeded).toBe(true);
  return steps.some(({ title }) => title.includes("external build"));
}

test("a renamed bundle is written again without the external build, which any other change still runs", async () => {
  const cwd = makeFolder(PROJECT);
  const bundle = join(cwd, "a.localhost.update");
  expect(await runsExternalBuild(cwd)).toBe(true);
  for (const name of ["system.update", "firmware.bin", "firmware.bin", "c/other name"]) {
    renameSync(bundle, join(cwd, name));
    expect(await runsExternalBuild(cwd), name).toBe(false);
    expect(readFileSync(bundle)).toEqual(readFileSync(join(cwd, name)));
  }

  const changes = [
    () => writeFiles(cwd, { "c/input": "2" }),
    () => rmSync(join(cwd, "w/component"), { recursive: true }),
  ];
  for (const change of changes) {
    renameSync(bundle, join(cwd, "firmware.bin"));
    change();
    expect(await runsExternalBuild(cwd)).toBe(true);
  }
  renameSync(bundle, join(cwd, "firmware.bin"));
  expect(await runsExternalBuild(cwd)).toBe(false);
  rmSync(bundle);
  expect(await runsExternalBuild(cwd, { OPTION: "1" })).toBe(true);
});

test("so it is in Legato's root, where each make writes files again, unless the framework has changed", async () => {
  const cwd = makeTree();
  const variables = { LEGATO_ROOT: cwd };
  writeFiles(cwd, PROJECT);
  expect(await runsExternalBuild(cwd, variables)).toBe(true);
  renameSync(join(cwd, "a.localhost.update"), join(cwd, "build/localhost/system.localhost.update"));
  writeFiles(cwd, { version: "19.02.0\n", "sources.md5": "", "build/localhost/legato.cwe": "" });
  expect(await runsExternalBuild(cwd, variables)).toBe(false);
  writeFiles(cwd, { "build/localhost/framework/lib/liblegato.so": "" });
  expect(await runsExternalBuild(cwd, variables)).toBe(true);
});

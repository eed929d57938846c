import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { build } from "../../src/build/build.ts";
import { cleanEnv, makeFolder } from "../support/project.ts";

test.for([
  ["Legato's tools lose", { "w/mktool_args": "" }, false],
  ["another user of ninja keeps", {}, true],
] as const)(
  "in a work folder that we build in, %s the record of earlier builds",
  async ([, files, isKept]) => {
    const cwd = makeFolder({ "a.adef": "", "w/.ninja_log": "", ...files });
    const { succeeded } = await build({
      subject: { kind: "file", path: "a.adef" },
      cwd,
      workDir: "w",
      variables: cleanEnv,
    });
    expect(succeeded).toBe(true);
    expect([existsSync(join(cwd, "w/mktool_args")), existsSync(join(cwd, "w/.ninja_log"))]).toEqual([
      false,
      isKept,
    ]);
  },
);

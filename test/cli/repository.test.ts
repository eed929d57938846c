import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { inRepository } from "../../src/cli/formats/repository.ts";
import { checkFiles } from "../../src/project/check.ts";
import { cleanEnv, makeFolder, runTool } from "../support/project.ts";

const BROKEN = "sandboxd: true";
const top = makeFolder({
  "repo/.git/HEAD": "",
  "repo/firmware/a.adef": BROKEN,
  "repo/firmware/part/Component.cdef": "",
  "repo/vendor/.git": "gitdir: ../.git/modules/vendor",
  "repo/vendor/a.adef": BROKEN,
  "unpacked/firmware/a.adef": BROKEN,
});
symlinkSync("repo", join(top, "link"));

test.for([
  ["repo/firmware", "a.adef", "", "firmware/a.adef"],
  ["repo/firmware/part", "../a.adef", "", "firmware/a.adef"],
  ["repo/firmware", `${top}/link/firmware/a.adef`, "link", "firmware/a.adef"],
  ["repo/firmware", "a.adef", ".", "firmware/a.adef"],
  ["repo/vendor", "a.adef", "repo", "vendor/a.adef"],
  [".", "repo/firmware/a.adef", "", "firmware/a.adef"],
  ["unpacked/firmware", "a.adef", "unpacked", "firmware/a.adef"],
  ["repo/firmware", "absent.adef", "", "firmware/absent.adef"],
])(
  "from %s, with the file %s and the workspace '%s', the path is %s",
  async ([folder, name, workspace, path]) => {
    const cwd = join(top, folder);
    const variables = { ...cleanEnv, GITHUB_WORKSPACE: workspace && join(top, workspace) };
    const { diagnostics, files } = await checkFiles([name], { cwd, variables, alone: true });
    const { records } = inRepository(diagnostics, { names: [name], cwd, variables, files });
    expect(records).toMatchObject([{ file: path, line: 1 }]);
  },
);

test("a problem of the SDK is placed at the top of the file that was checked", async () => {
  const options = { cwd: join(top, "repo/firmware"), env: { LEGATO_ROOT: top } };
  const { stdout } = await runTool("mk", ["check", "--format", "sarif", "part"], options);
  const artifactLocation = { uri: "firmware/part/Component.cdef" };
  expect(JSON.parse(String(stdout)).runs[0].results).toMatchObject([
    {
      ruleId: "invalid-sdk",
      locations: [{ physicalLocation: { artifactLocation, region: { startLine: 1 } } }],
    },
  ]);
});

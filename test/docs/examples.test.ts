import { cpSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { checkExample } from "../check/support.ts";
import { makeFolder, runTool, writeFiles } from "../support/project.ts";

const read = (path: string): string => readFileSync(packagePath(path), "utf8");

test("the README and the manual show the real error and graph of the misspelt sample", async () => {
  const cwd = makeFolder();
  cpSync(packagePath("samples/building"), cwd, { recursive: true });
  const misspelt = read("samples/building/building.sdef").replace("dampers.exhaust", "dampers.exhuast");
  writeFiles(cwd, { "building.sdef": misspelt });

  const { stderr } = await runTool("mk", ["check", "building.sdef"], { cwd });
  const report = String(stderr);
  expect(report).toContain("[unknown-server]");
  expect(read("docs/diagnostics.md")).toContain(`$ mk check building.sdef\n${report}\n\`\`\``);
  expect(read("README.md")).toContain(`\`\`\`text\n${report.replace("1 error found.", "")}\`\`\``);

  const { stdout } = await runTool("mk", ["graph", "building.sdef"], { cwd, stripFinalNewline: false });
  await expect(stdout).toMatchFileSnapshot(packagePath("docs/bindings.svg"));
});

test("the system that opens the page on definition files has no problems", async () => {
  const [, example = ""] = /^```legato\n(.*?)^```/ms.exec(read("docs/definition-files.md")) ?? [];
  expect(example).toContain("// system.sdef");
  expect((await checkExample(example)).report).toBe("");
});

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkProject } from "../../src/index.ts";
import { cleanEnv, makeFolder, runTool } from "../support/project.ts";
import { checkExample, makeProject } from "./support.ts";

const project = makeProject({
  "good.sdef": "apps: { panel light }\nbindings: { panel.lamp -> light.lamp }\n",
  "bad, 100%.sdef": "apps: { panel light }\nbindings: { panel.lamp -> ligth.lamp }\n",
  "late.sdef": "apps: { panel light { start: manual } }\nbindings: { panel.lamp -> light.lamp }\n",
  "apps/far.adef": "executables: { ui = ( client ) }\nextern: { ui.client.lamp }\n",
});
const BAD = "bad, 100%.sdef";
const mkCheck = (args: string[], env = {}) => runTool("mk", ["check", ...args], { cwd: project, env });

describe("mk check", () => {
  test("passes a sound system without a compiler, for any target", async () => {
    const result = await mkCheck(["-t", "wp85", "good.sdef"], { CC: "no-such-gcc" });
    expect(result).toMatchObject({ exitCode: 0, stdout: "", stderr: "No problems found." });
    expect(await mkCheck(["--json", "good.sdef"])).toMatchObject({ exitCode: 0, stdout: "[]", stderr: "" });
  });

  test("reports several files in one run, and counts", async () => {
    const { exitCode, stderr } = await mkCheck([BAD, "late.sdef", BAD]);
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(
      /^bad, 100%\.sdef:2:27: error: .*^late\.sdef:2:27: warning: .*^1 error and 1 warning found\.$/ms,
    );
  });

  test("fails on a warning only under --strict, unless it is allowed", async () => {
    const flags = [[], ["--strict"], ["--strict", "--allow", "manual-server"]];
    const results = await Promise.all(flags.map((each) => mkCheck([...each, "late.sdef"])));
    expect(results.map(({ exitCode }) => exitCode)).toEqual([0, 1, 0]);
  });

  test("suggests the code that --allow was meant to have", async () => {
    const { exitCode, stderr } = await mkCheck(["--allow", "manual-servre", "good.sdef"]);
    expect(exitCode).toBe(1);
    expect(stderr).toContain("did you mean 'manual-server'?");
  });

  test("takes search folders", async () => {
    expect((await mkCheck(["apps/far.adef"])).exitCode).toBe(1);
    expect((await mkCheck(["-s", ".", "-i", ".", "apps/far.adef"])).exitCode).toBe(0);
  });

  test("prints the JSON that the library gives", async () => {
    const { exitCode, stdout } = await mkCheck(["--format", "json", BAD]);
    const place = { file: BAD, line: 2, column: 27, endLine: 2, endColumn: 32 };
    expect(exitCode).toBe(1);
    expect(JSON.parse(stdout as string)).toMatchObject([
      {
        ...{
          code: "unknown-server",
          severity: "error",
          message: "there is no app 'ligth' in this system",
          ...place,
        },
        notes: [{ message: "did you mean 'light'?", file: null }],
        fix: { replacement: "light", ...place },
      },
    ]);
    expect(await checkProject([BAD], { cwd: project, variables: cleanEnv })).toEqual(
      JSON.parse(stdout as string),
    );
  });

  test("prints SARIF", async () => {
    const { stdout } = await mkCheck(["--format", "sarif", BAD, "late.sdef", "absent.adef"]);
    const log = `${(stdout as string).replaceAll(project, "/project")}\n`;
    await expect(log).toMatchFileSnapshot(join(import.meta.dirname, "sarif.expected"));
  });

  test("doubles the braces of a SARIF message, as they would start a placeholder", async () => {
    const { stdout } = await mkCheck(["--format", "sarif", join(makeFolder({ "a.adef": "}" }), "a.adef")]);
    expect(JSON.parse(stdout).runs[0].results[0].message.text).toBe("this '}}' closes nothing");
  });

  test("shows no more than 500 problems as text, and counts the rest", async () => {
    const folder = makeFolder({ "a.adef": "start: never\n".repeat(502) });
    const { stderr } = await mkCheck([join(folder, "a.adef")]);
    expect(stderr.match(/: error: /g)).toHaveLength(500);
    expect(stderr).toContain("2 more are not shown");
  });

  test("prints GitHub's workflow commands", async () => {
    expect((await mkCheck(["--format", "github", BAD])).stdout).toBe(
      "::error file=bad%2C 100%25.sdef,line=2,col=27,endColumn=32,endLine=2,title=unknown-server" +
        "::there is no app 'ligth' in this system%0Anote: did you mean 'light'?",
    );
  });
});

describe("SDKs", () => {
  const app = "// app.adef\nexecutables: { tool = ( plain absent ) }\n";

  test("a LEGATO_ROOT that is no Legato tree is the only problem reported", async () => {
    const { codes, report } = await checkExample(`env: LEGATO_ROOT=${makeFolder()}\n${app}`);
    expect(codes).toEqual(["invalid-sdk"]);
    expect(report).toContain("unset it to use the built-in SDK");
  });

  /** The least that passes for an unbuilt Legato 21.05. */
  const unbuiltTree = (files = {}) => {
    return makeFolder({
      "framework/include/legato.h": "",
      "framework/include/le_json.h": "le_json_SyncParse",
      ...files,
    });
  };

  test("an unbuilt tree is a warning, and the check goes on", async () => {
    const { codes, report } = await checkExample(`env: LEGATO_ROOT=${unbuiltTree()}\n${app}`);
    expect(codes).toEqual(["unbuilt-sdk", "file-not-found"]);
    expect(report).toContain("&& make localhost)'");
  });

  test("warnings about the SDK's own files are not shown outside it", async () => {
    const root = unbuiltTree({ "build/localhost/config.sh": "", "default.sdef": "apps: { $UNSET }\n" });
    const system = `env: LEGATO_ROOT=${root}\n// system.sdef\n#include "default.sdef"\n`;
    expect((await checkExample(system)).codes).toEqual([]);
    expect((await checkExample(`check: ${root}/default.sdef\n${system}`)).codes).toEqual(["empty-entry"]);
  });

  test("a client of the framework is compared with the SDK's file", async () => {
    const { codes, report } = await checkExample(
      "// app.adef\nexecutables: { ui = ( client ) }\n// client/Component.cdef\n" +
        "sources: { main.c }\nrequires: { api: { le_cfg = lamp.api } }\n",
    );
    expect(codes).toEqual(["protocol-mismatch"]);
    expect(report).toContain("'lamp.api' and '<mktools>/runtime/sdk/interfaces/le_cfg.api'");
  });
});

describe("builds", () => {
  const build = (tool: string, files: Record<string, string>, args: string[]) => {
    const cwd = makeProject(files);
    return runTool(tool, ["-n", "-w", "work", ...args], { cwd }).then((result) => ({ ...result, cwd }));
  };

  test("mkapp refuses a required module", async () => {
    const files = {
      "app.adef": "requires: { kernelModules: { spi } }",
      "spi.mdef": "sources: { plain/main.c }",
    };
    const { exitCode, stderr } = await build("mkapp", files, ["app.adef"]);
    expect(exitCode).toBe(1);
    expect(stderr).toContain("mkapp cannot ship the kernel module 'spi' [unlisted-module]");
  });

  test("an allowed binding is built as written, not as its near match", async () => {
    const files = { "system.sdef": readFileSync(join(project, BAD), "utf8") };
    const { exitCode, cwd } = await build("mksys", files, ["--allow", "unknown-server", "system.sdef"]);
    expect(exitCode).toBe(0);
    expect(readFileSync(join(cwd, "work/app/panel/staging/root.cfg"), "utf8")).toContain('"app" "ligth"');
  });
});

import { cpSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { grammars } from "../../scripts/grammars/index.js";
import { BUILD_CODES, CATALOGUE } from "../../src/check/catalogue.ts";
import { SETTING_FORMS } from "../../src/editor/workspace/settings.ts";
import { packagePath } from "../../src/host/locations.ts";
import { cleanEnv, makeFolder, runTool } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { startEditor } from "./client.ts";
import { shop } from "./shop.ts";

const read = (path) => readFileSync(packagePath(path), "utf8");
const manual = read("docs/editors.md");
const blocks = Array.from(manual.matchAll(/^```\w+\n(.*?)^```/gms), ([, text]) => text);
const lua = blocks.find((text) => text.includes("vim.api"));
const asUser = {
  extendEnv: false,
  env: { ...cleanEnv, PATH: `${packagePath("bin")}:${cleanEnv.PATH}` },
  stdin: "ignore",
};

test.skipIf(lacks("nvim"))(
  "Neovim, set up with the manual's lines, checks, mends, completes and renames",
  async () => {
    const cwd = makeFolder({ ...shop, "init.lua": lua });
    const script = join(import.meta.dirname, "neovim-session.lua");
    const args = ["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-S", script];
    const { stdout } = await execa("nvim", args, { ...asUser, cwd });
    expect(JSON.parse(stdout)).toEqual({
      problems: ["10:38 unknown-server"],
      mended: "/* é🙂 */ till.stock -> store.goods",
      offered: ["goods"],
      renamed: ["extern: { wares = store.shelves.stock }", "/* é🙂 */ till.stock -> store.wares"],
    });
  },
);

test.skipIf(lacks("clangd"))("after the manual's commands, clangd finds the generated headers", async () => {
  const cwd = makeFolder();
  cpSync(packagePath("samples/building"), cwd, { recursive: true });
  await execa("sh", ["-ec", blocks.find((text) => text.includes("compile_commands"))], { ...asUser, cwd });
  const args = ["--check=apps/controller/control/control.c", "--check-lines=1"];
  const { stderr } = await execa("clangd", args, { ...asUser, cwd, reject: false });
  expect(stderr).toContain("All checks completed, 0 errors");
});

test("the manual and the editors' files agree with the server", () => {
  expect(read("editors/neovim/mktools.lua")).toBe(lua);
  const {
    configuration,
    languages,
    grammars: listed,
  } = JSON.parse(read("editors/vscode/package.json")).contributes;
  const settings = Object.keys(SETTING_FORMS);
  const keys = Object.keys(configuration.properties).map((key) => key.replace("mktools.", ""));
  expect(keys.sort()).toEqual(["path", ...settings].sort());
  for (const setting of settings) expect(manual).toContain(`| \`${setting}\` |`);
  for (const { language, scopeName, path } of listed) {
    const grammar = JSON.parse(grammars[basename(path)]);
    expect(grammar.scopeName).toBe(scopeName);
    const { extensions } = languages.find(({ id }) => id === language);
    expect(extensions.sort()).toEqual(grammar.fileTypes.map((type) => `.${type}`).sort());
  }
});

const { contributes } = JSON.parse(read("editors/vscode/package.json"));

test("VS Code's default settings leave the project file in force", async () => {
  const defaults = Object.entries(contributes.configuration.properties).map(([key, property]) => {
    return [key.replace("mktools.", ""), property.default];
  });
  const folder = makeFolder({ "mktools.json": '{ "target": "wp85" }', "a.adef": "" });
  const editor = await startEditor(folder, { initializationOptions: Object.fromEntries(defaults) });
  expect(await editor.request("mktools/systems", { uri: editor.uri("a.adef") })).toMatchObject([
    { target: "wp85" },
  ]);
});

test("VS Code's problem matcher reads the messages of mktools and of gcc, and no other line", async () => {
  const cwd = makeFolder({ "a.adef": "sandboxd: true", "c.c": '#warning old\n#include "gone.h"\n' });
  const ours = await runTool("mkapp", ["a.adef"], { cwd, env: { MK_ABSOLUTE_PATHS: "1" } });
  const gcc = await execa("gcc", ["-c", "c.c"], { ...asUser, cwd, reject: false });
  const { regexp, file, line, severity, code } = contributes.problemMatchers[0].pattern;
  const matches = `${ours.stderr}\n${gcc.stderr}`.split("\n").map((text) => new RegExp(regexp).exec(text));
  expect(matches.filter(Boolean).map((match) => [file, line, severity, code].map((at) => match[at]))).toEqual(
    [
      [join(cwd, "a.adef"), "1", "error", "unknown-section"],
      ["c.c", "1", "warning", "-Wcpp"],
      ["c.c", "2", "error", undefined],
    ],
  );
});

test("the matcher of VS Code's own build leaves out what the server shows already", () => {
  const [all, buildOnly] = contributes.problemMatchers.map(({ pattern }) => new RegExp(pattern.regexp));
  const lineOf = (code: string) => `/a/Component.cdef:1:2: error: it is wrong [${code}]`;
  expect([...CATALOGUE.keys()].filter((code) => buildOnly.test(lineOf(code)))).toEqual(BUILD_CODES);
  for (const line of [lineOf("mixed-cpu"), "c.c:1:2: warning: old [-Wcpp]", "c.c:2:1: fatal error: gone.h"])
    expect([...buildOnly.exec(line)]).toEqual([...all.exec(line)]);
});

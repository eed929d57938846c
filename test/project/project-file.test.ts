import { chmodSync, existsSync, readFileSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { build } from "../../src/build/build.ts";
import { packagePath } from "../../src/host/locations.ts";
import { checkProject } from "../../src/project/check.ts";
import { withProjectFile } from "../../src/project/file/apply.ts";
import {
  PROJECT_FILE_KEYS,
  PROJECT_FILE_VERSION,
  parseProjectFile,
  SET_BY_THE_TOOLS,
} from "../../src/project/file/parse.ts";
import { diskFiles } from "../../src/text/files.ts";
import { Source } from "../../src/text/source.ts";
import { startEditor } from "../editor/client.ts";
import { cleanEnv, makeFolder, runTool, writeFiles } from "../support/project.ts";

const APP = "apps/lamp/lamp.adef";
const lamp = {
  ".git/HEAD": "",
  [APP]: "version: $EDITION\ncomponents: { bulb }\n",
  "parts/bulb/Component.cdef": "requires: { api: { lamp.api [types-only] } }\n",
  "interfaces/lamp.api": "DEFINE WATTS = 40;\n",
};
const settings = { version: 1, interfaceSearch: ["interfaces"], sourceSearch: ["parts"] };
const projectFile = (more = {}) => ({ "mktools.json": JSON.stringify({ ...settings, ...more }) });

function settle(text: string | Uint8Array, given = {}) {
  const folder = makeFolder({ "mktools.json": text, "a.sdef": "" });
  const settled = withProjectFile({ variables: {}, ...given }, [join(folder, "deep/er/a.adef")], diskFiles());
  return JSON.parse(JSON.stringify(settled).replaceAll(folder, "<top>"));
}

describe("settings", () => {
  test("paths start at the file, and values may use variables", () => {
    const variables = { LEGATO_ROOT: "sdk", TOP: "$CURDIR", OUT: "${TOP}/$LEGATO_TARGET", PRICE: "$$5" };
    const interfaceSearch = ["api", "$LEGATO_ROOT/interfaces/wifi"];
    expect(settle(JSON.stringify({ target: "wp85", variables, interfaceSearch }))).toMatchObject({
      target: "wp85",
      variables: { LEGATO_ROOT: "<top>/sdk", TOP: "<top>", OUT: "<top>/wp85", PRICE: "$5" },
      projectFile: { interfaceSearch: ["<top>/api", "<top>/sdk/interfaces/wifi"], problems: [] },
    });
  });

  test("flags win over the environment, and the environment over the file", () => {
    const text = '{ "target": "wp85", "variables": { "A": "file", "B": "file" }, "allow": ["home-path"] }';
    const variables = { LEGATO_TARGET: "wp77xx", A: "" };
    expect(settle(text, { variables })).toMatchObject({ target: "wp77xx", variables: { A: "", B: "file" } });
    expect(settle(text, { variables, target: "localhost", allow: ["url-cut"] })).toMatchObject({
      target: "localhost",
      allow: ["url-cut", "home-path"],
    });
    expect(settle("{}", { variables }).target).toBe("localhost");
  });

  test("a folder with an unset variable is left out, with a warning unless that is LEGATO_ROOT", () => {
    const { projectFile } = settle('{ "sourceSearch": ["$LEGATO_ROOT/components", "$VENDOR/parts"] }');
    expect(projectFile.sourceSearch).toEqual([]);
    expect(projectFile.problems).toMatchObject([{ message: "$VENDOR is not set, so this is left out" }]);
  });

  test("it may be saved with comments, trailing commas, a byte-order mark or in UTF-16", () => {
    const text = '\uFEFF// ours\r\n{ "target": "wp85", /* for now */ "systems": ["a.sdef",], }\r\n';
    for (const bytes of [Buffer.from(text), Buffer.from(text, "utf16le")]) {
      expect(settle(bytes)).toMatchObject({ target: "wp85", projectFile: { problems: [] } });
    }
  });

  test("no-break spaces indent, and a value in a code page is not guessed at in silence", () => {
    const text = '{\n\u00a0\u00a0"variables": { "CITY": "Köln" } }';
    expect(settle(text)).toMatchObject({ variables: { CITY: "Köln" }, projectFile: { problems: [] } });
    expect(settle(Buffer.from(text, "latin1")).projectFile.problems).toMatchObject([
      {
        severity: "warning",
        message: "the file is not in UTF-8, so 'Köln' may be misread; save it as UTF-8",
      },
    ]);
  });

  test("half a character of Shift JIS is not blamed on a backslash", () => {
    const bytes = Buffer.from('{ "variables": { "WORD": "\x95\x5c" } }', "latin1");
    expect(settle(bytes).projectFile.problems).toMatchObject([
      { severity: "error", message: expect.stringContaining("save it as UTF-8") },
    ]);
  });

  test.for([
    ["", "the file is empty"],
    ["[]", "the file must be an object"],
    ["{ 'target': 'wp85' }", "straight double quotes"],
    ['{ "target": "wp85" "allow": [] }', "expected ','"],
    ['{ "version": 2, "colour": 1 }', "upgrade mktools"],
    ['{ "version": "1.0" }', "write the number 1"],
    ['{ "traget": "wp85" }', 'unknown setting "traget"'],
    ['{ "target": "wp85", "target": "wp77xx" }', "set twice"],
    ['{ "target": "../x" }', "cannot name a target"],
    ['{ "sourceSearch": "parts" }', "must be a list"],
    ['{ "sourceSearch": ["a\\\\b"] }', "not a backslash"],
    ['{ "systems": ["a.cdef"] }', "not an .sdef"],
    ['{ "systems": ["b.sdef"] }', "there is no '<top>/b.sdef'"],
    ['{ "variables": { "A": 1 } }', "must be text"],
    ['{ "variables": { "A=B": "" } }', "cannot name a variable"],
    ['{ "variables": { "LEGATO_TARGET": "wp85" } }', 'use "target"'],
    ['{ "allow": ["home-paht"] }', "did you mean 'home-path'?"],
    ['{ "allow": ["syntax-error"] }', "cannot be allowed"],
  ])("%s is refused in one message", ([text, message]) => {
    expect(settle(text).projectFile.problems).toMatchObject([
      { code: "invalid-project-file", message: expect.stringContaining(message), span: expect.anything() },
    ]);
  });

  test("any text gives settings or problems, with places inside it", () => {
    const values = fc.dictionary(fc.constantFrom(...PROJECT_FILE_KEYS, "__proto__"), fc.jsonValue());
    const cut = fc.tuple(values, fc.nat(200)).map(([value, end]) => JSON.stringify(value).slice(0, end));
    const isSound = (text: string) =>
      parseProjectFile(new Source("/p", text)).problems.every(({ span }) => span.end <= text.length);
    fc.assert(fc.property(cut, isSound), { seed: 1, numRuns: 300 });
    expect(isSound("[".repeat(100_000))).toBe(true);
  });

  test("the schema and the manual agree with the reader", () => {
    const { properties } = JSON.parse(readFileSync(packagePath("schemas/mktools.schema.json"), "utf8"));
    expect(Object.keys(properties).sort()).toEqual(PROJECT_FILE_KEYS.toSorted());
    expect(properties.version.const).toBe(PROJECT_FILE_VERSION);
    expect(properties.variables.propertyNames.not.enum).toEqual(SET_BY_THE_TOOLS);
    const [, example] = /```json\n(.*?)```/s.exec(readFileSync(packagePath("docs/project-file.md"), "utf8"));
    expect(parseProjectFile(new Source("/p", example)).problems).toEqual([]);
  });
});

describe("checking", () => {
  test("each file is read with its own project's settings, from any folder", async () => {
    const [withOne, without] = [makeFolder({ ...lamp, ...projectFile() }), makeFolder(lamp)];
    const paths = [withOne, without].map((folder) => join(folder, APP));
    const records = await checkProject(paths, { cwd: "/", variables: cleanEnv });
    expect(records).toMatchObject([{ code: "file-not-found", file: paths[1].slice(1) }]);
  });

  test("its folders never hide a file that is found without them", async () => {
    const own = { "apps/lamp/lamp.api": "", "interfaces/lamp.api": "nonsense" };
    const cwd = makeFolder({ ...lamp, ...projectFile(), ...own });
    expect(await checkProject([APP], { cwd, variables: cleanEnv })).toEqual([]);
  });

  test("no program that it names is run", async () => {
    const variables = { CC: "$CURDIR/own-gcc" };
    const cwd = makeFolder({ ...lamp, ...projectFile({ variables }), "own-gcc": '#!/bin/sh\n: >"$0.ran"\n' });
    chmodSync(join(cwd, "own-gcc"), 0o755);
    expect(await checkProject([APP], { cwd, variables: cleanEnv })).toEqual([]);
    expect(existsSync(join(cwd, "own-gcc.ran"))).toBe(false);
  });

  test("mk graph, mkparse and ifgen read it too", async () => {
    const cwd = makeFolder({ ...lamp, ...projectFile({ target: "wp85" }) });
    expect(await runTool("mk", ["graph", "--format", "dot", APP], { cwd })).toMatchObject({ stderr: "" });
    const { stdout } = await runTool("mkparse", [APP], { cwd });
    expect(JSON.parse(stdout).buildParams.target).toBe("wp85");
    writeFiles(cwd, { "apps/room.api": "USETYPES lamp;" });
    const imports = await runTool("ifgen", ["--get-import-list", "apps/room.api"], { cwd });
    expect(imports.stdout).toBe(join(cwd, "interfaces/lamp.api"));
  });
});

test("a build follows a project file that comes, changes, breaks and goes", async () => {
  const cwd = makeFolder({ ...lamp, [APP]: "version: v$EDITION\n" });
  const buildApp = () => build({ subject: { kind: "file", path: APP }, cwd, variables: cleanEnv });
  const version = async () => {
    const { outputs } = await buildApp();
    return /"version":\s*"(\w+)"/.exec(readFileSync(outputs[0], "latin1"))?.[1];
  };
  expect(await version()).toBe("v");
  expect((await buildApp()).sources).toContain(join(cwd, "mktools.json"));
  for (const EDITION of ["1", "2"]) {
    writeFiles(cwd, projectFile({ variables: { EDITION } }));
    expect(await version()).toBe(`v${EDITION}`);
  }
  expect((await buildApp()).steps).toEqual([]);
  writeFiles(cwd, { "apps/mktools.json": '{ "target": "desk" }' });
  expect((await buildApp()).outputs.map((path) => basename(path))).toEqual(["lamp.desk.update"]);
  writeFiles(cwd, { "apps/mktools.json": "{" });
  expect(await buildApp()).toMatchObject({
    succeeded: false,
    diagnostics: [{ code: "invalid-project-file" }],
  });
  for (const name of ["apps/mktools.json", "mktools.json"]) rmSync(join(cwd, name));
  expect(await version()).toBe("v");
});

test("the editor follows a project file that comes, changes, breaks and goes", async () => {
  const folder = makeFolder({ ...lamp, "other.sdef": "apps: { ghost }" });
  const editor = await startEditor(folder);
  await editor.type(APP);
  await editor.expectProblems(`${APP} file-not-found 'bulb'`);
  writeFiles(folder, projectFile());
  await editor.expectProblems();
  writeFiles(folder, projectFile({ systems: ["other.sdef"], traget: "wp85" }));
  await editor.expectProblems(
    "mktools.json invalid-project-file 'traget'",
    "other.sdef file-not-found 'ghost'",
  );
  await editor.type("mktools.json", projectFile()["mktools.json"]);
  await editor.expectProblems();
  rmSync(join(folder, "mktools.json"));
  await editor.close("mktools.json");
  await editor.expectProblems(`${APP} file-not-found 'bulb'`);
});

test("with no file to check, the SDK is still checked", async () => {
  const options = { cwd: makeFolder({}), variables: { LEGATO_ROOT: "/absent" } };
  expect(await checkProject([], options)).toMatchObject([{ code: "invalid-sdk" }]);
});

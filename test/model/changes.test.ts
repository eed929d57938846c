import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { checkFiles } from "../../src/project/check.ts";
import { makeProject } from "../check/support.ts";
import { cleanEnv, writeFiles } from "../support/project.ts";
import { load, valuesOf } from "./support.ts";

const included = {
  "base.sinc": `apps: { panel light { maxThreads: 5 cpuShare: 7 groups: { old } preloaded: anyVersion } }
bindings: { panel.lamp -> light.lamp  <root>.lamp -> light.lamp }
commands: { lampd = light:/bin/d  ui = panel:/bin/ui }
kernelModules: { spi [optional] }
`,
  "spi.mdef": 'sources: { plain/main.c }\nparams: { bus = "0" speed = "1" }\n',
  "own/light.adef":
    "version: 2\nexecutables: { d = ( server ) }\nprocesses: { run: { ( d ) } }\nextern: { d.server.lamp }\n",
  "own/panel.adef": "executables: { ui = ( plain ) }\n",
  "torch.adef": "executables: { d = ( server ) }\nprocesses: { run: { ( d ) } }\nextern: { d.server.lamp }\n",
};
const INCLUDE = "#include base.sinc\n";

const systemOf = async (text: string, files = {}) =>
  (await load({ "s.sdef": text, ...included, ...files })).system;
const namesOf = (things: readonly { name: string }[]) => things.map(({ name }) => name);

async function check(text: string) {
  const cwd = makeProject({ "s.sdef": text, ...included });
  const run = async () => (await checkFiles(["s.sdef"], { cwd, variables: cleanEnv })).diagnostics;
  return { cwd, run, diagnostics: await run() };
}

describe("drop:", () => {
  test("takes an app out with its commands, externs and bindings, and never reads it", async () => {
    const system = await systemOf(`${INCLUDE}#include rpc.sinc\ndrop: { apps: { panel gone } }`, {
      "panel.adef": "not a definition",
      "rpc.sinc": "apps: { nowhere/gone.localhost.app }\nextern: { panel.lamp }",
    });
    expect(namesOf(system.apps)).toEqual(["light"]);
    expect(system.commands.map(({ name }) => name.value)).toEqual(["lampd"]);
    expect(system.externs).toEqual([]);
  });

  test("takes out modules, commands and bindings", async () => {
    const system = await systemOf(
      `${INCLUDE}drop: { kernelModules: { spi.mdef } commands: { ui } bindings: { <root>.lamp } }`,
    );
    expect(system.modules).toEqual([]);
    expect(system.commands.map(({ name }) => name.value)).toEqual(["lampd"]);
    expect([...system.userBindings]).toEqual([]);
  });

  test.for([
    `${INCLUDE}drop: { apps: { light } } apps: { own/light }`,
    `${INCLUDE}apps: { own/light } drop: { apps: { light } }`,
    `drop: { apps: { light } } apps: { own/light }\n${INCLUDE}`,
    "#include board.sinc",
    "#include trim.sinc\napps: { own/light }",
  ])("lets another app of the name take its place and its bindings: %j", async (text) => {
    const system = await systemOf(text, {
      "board.sinc": `${INCLUDE}drop: { apps: { light } } apps: { own/light }`,
      "trim.sinc": `${INCLUDE}drop: { apps: { light } }`,
    });
    const [light, panel] = system.apps;
    expect(light?.version).toBe("2");
    expect(panel?.bindings[0]?.server).toBe(light?.endpoints[0]);
  });

  test("does not hold a replacement to the bindings of clients that it lacks", async () => {
    const system = await systemOf(`${INCLUDE}drop: { apps: { panel } } apps: { own/panel }`);
    expect(system.apps[1]?.bindings).toEqual([]);
  });

  test("unbinds a client that its own app binds", async () => {
    const system = await systemOf("apps: { timer light } drop: { bindings: { timer.t.shy.lamp } }", {
      "timer.adef": "executables: { t = ( shy ) }\nbindings: { t.shy.lamp -> light.lamp }",
      "shy/Component.cdef": "sources: { main.c }\nrequires: { api: { lamp.api [optional] } }",
    });
    expect(system.apps[1]?.bindings).toEqual([]);
  });
});

describe("override:", () => {
  test("replaces the settings of an app that it names, and keeps the others", async () => {
    const system = await systemOf(`${INCLUDE}
      override: { apps: { light { maxThreads: 6 groups: { new } faultAction: restart } } }
      override: { apps: { $CURDIR/light.adef { maxThreads: 8 } } }`);
    const [light] = system.apps;
    expect(valuesOf(light?.settings)).toEqual({ maxThreads: 8, cpuShare: 7 });
    expect(valuesOf(light?.processGroups[0]?.settings)).toEqual({ faultAction: "restart" });
    expect(light?.groups.map(({ value }) => value)).toEqual(["new"]);
    expect(light?.preloaded?.kind).toBe("anyVersion");
  });

  test("changes how a module is loaded", async () => {
    const { modules } = await systemOf(`${INCLUDE}
      override: { kernelModules: { spi { load: manual optional: false params: { speed = "9" mode = "3" } } } }`);
    expect(modules).toMatchObject([{ loadManual: true, optional: false }]);
    expect(Object.fromEntries(modules[0]?.params ?? [])).toEqual({ bus: "0", speed: "9", mode: "3" });
  });
});

test.for([
  ["BOARD ?= red", undefined, "red"],
  ["BOARD?=red", "green", "green"],
  ["BOARD ?= red", "", ""],
  ["BOARD = blue  BOARD ?= red", "green", "blue"],
  ["BOARD ?= red  BOARD ?= blue", undefined, "red"],
  ["BOARD = a?=b", undefined, "a?=b"],
] as const)("'%s' with %j in the environment gives %j", async ([entries, BOARD, expected]) => {
  const { model } = await load({ "s.sdef": `buildVars: { ${entries} }` }, { variables: { BOARD } });
  expect(model.variables.BOARD).toBe(expected);
  // A build is redone only for the variables that it has read.
  if (entries.includes(" ?= ")) expect(model.variablesRead).toContain("BOARD");
});

describe("the advice leaves no problem", () => {
  test.for([
    `${INCLUDE}apps: { panel { start: manual } }`,
    `${INCLUDE}apps:\n{\n    panel { start: manual }\n}\n`,
    `${INCLUDE}apps: { torch own/light }`,
    `apps: { own/light }\n${INCLUDE}`,
    `${INCLUDE}commands: { ui = light:/bin/d }`,
    '#if $BOARD = ""\nbuildVars: { BOARD = red }\n#endif\n',
    'buildVars:\n{\n#if "${BOARD}" = ""\n    BOARD = "dark red"\n#endif\n}\n',
  ])("as a fix of %j", async (text) => {
    const { cwd, run, diagnostics } = await check(text);
    expect(diagnostics).toMatchObject([{ fix: { span: { file: `${cwd}/s.sdef` } } }]);
    const { span, replacement } = diagnostics[0]?.fix ?? expect.unreachable();
    const before = readFileSync(span.file, "utf8");
    writeFiles(cwd, { "s.sdef": before.slice(0, span.start) + replacement + before.slice(span.end) });
    expect(await run()).toEqual([]);
  });

  test.for([
    ["drop: { apps: { light } }", "drop: { apps: { panel } bindings: { <root>.lamp } }"],
    [
      "drop: { apps: { light } }",
      "apps: { torch } bindings: { panel.lamp -> torch.lamp  <root>.lamp -> torch.lamp }",
    ],
    ["apps: { torch } bindings: { <root>.lamp -> torch.lamp }", "drop: { bindings: { <root>.lamp } }"],
    [
      "apps: { torch } bindings: { panel.lamp -> torch.lamp }",
      "drop: { bindings: { panel.ui.client.lamp } }",
    ],
  ])("after %j, as %j", async ([text, added]) => {
    expect((await check(INCLUDE + text)).diagnostics).not.toEqual([]);
    expect((await check(`${INCLUDE}${text}\n${added}`)).diagnostics).toEqual([]);
  });
});

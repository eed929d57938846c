import { join } from "node:path";
import { expect, test } from "vitest";
import { makeFolder, runTool } from "../support/project.ts";

const project = {
  "system.sdef": `buildVars: { PART = more }
#include "\${PART}.sinc"
apps: { lamp { maxThreads: 5 } } // the only one
bindings: { lamp.time -> <root>.clock }
kernelModules: { led [optional] }`,
  "more.sinc": "commands: { lamp = lamp:/bin/daemon }",
  "lamp.adef": String.raw`executables: { daemon = ( core ) }
processes: { run: { (daemon "a\\b") } }
extern: { daemon.core.time }`,
  "core/Component.cdef": `sources: {
#if $PART = other
  skipped.c
#endif
  core.c /* all of it */ }
requires: { api: { time.api [manual-start] } }`,
  "core/core.c": "",
  "time.api": "FUNCTION uint32 Now();",
  "led.mdef": "preBuilt: { $CURDIR/led.ko }",
  "led.ko": "",
};

async function parse(args: string[], env = {}) {
  const cwd = makeFolder(project);
  const { exitCode, stdout, stderr } = await runTool("mkparse", args, { cwd, env });
  expect(exitCode, String(stderr)).toBe(0);
  return { cwd, ...JSON.parse(String(stdout)) };
}

test("a system is printed with its overrides and bindings applied", async () => {
  const { cwd, version, model, buildParams, env } = await parse(["system.sdef", "-o", "-", "-C", "-O2"]);
  expect([version, env.PART, buildParams.compiler.flags.cFlags]).toEqual(["1", "more", " -O2"]);
  expect(model).toMatchObject({
    systems: [
      {
        apps: ["lamp"],
        commands: [{ name: "lamp", exePath: "/bin/daemon" }],
        modules: [{ optional: true, info: { name: "led" } }],
      },
    ],
    apps: [{ limits: { maxThreads: 5, cpuShare: 1024 }, executables: [{ components: ["core"] }] }],
    components: [{ sources: { c: [join(cwd, "core/core.c")], cxx: [] } }],
  });
  expect(model.apps[0].interfaces.extern.clients).toEqual([
    {
      name: "time",
      interface: { name: "time", path: join(cwd, "time.api"), manualStart: true, optional: false },
      binding: {
        client: { type: "app", agent: "lamp", interface: "time" },
        server: { type: "user", agent: "root", interface: "clock" },
      },
    },
  ]);
});

test("tokens are listed by file, with their types and places", async () => {
  const { cwd, tokenMap } = await parse([], { LEGATO_DEF_FILE: "system.sdef" });
  const tokensOn = (file: string, ...lines: number[]) => {
    const tokens: { type: string; line: number; column: number; text: string }[] = tokenMap[join(cwd, file)];
    const shown = tokens.filter(({ type, line }) => type !== "whitespace" && lines.includes(line));
    return shown
      .map(({ type, column, text }) => (type === text ? text : `${type}@${column}:${text}`))
      .join(" ");
  };
  expect(tokensOn("system.sdef", 3, 4)).toBe(
    "name@0:apps : { file path@8:lamp { name@15:maxThreads : integer@27:5 } } " +
      "name@0:bindings : { IPC agent@12:lamp . name@17:time -> IPC agent@25:<root> . name@32:clock }",
  );
  expect(tokensOn("more.sinc", 1)).toContain("file path@24:/bin/daemon");
  expect(tokensOn("lamp.adef", 2)).toContain(String.raw`"a\\b"`);
  expect(tokensOn("core/Component.cdef", 2, 3, 4, 5)).toBe(
    "directive@0:#if directive@0:#endif file path@2:core.c comment@9:/* all of it */ }",
  );
});

test.for([
  ["lamp.adef", "apps", "lamp"],
  ["core/Component.cdef", "components", "core"],
  ["led.mdef", "modules", "led"],
])("%s can be read by itself", async ([file, list, name]) => {
  const { model } = await parse([file, "-i", "."]);
  expect(model[list]).toMatchObject([{ name }]);
});

test("a broken file gives its errors and no JSON", async () => {
  const cwd = makeFolder({ "bad.adef": "start: never" });
  const { exitCode, stdout, stderr } = await runTool("mkparse", ["bad.adef"], { cwd });
  expect([exitCode, stdout, stderr]).toEqual([1, "", expect.stringContaining("bad.adef:1:8: error")]);
});

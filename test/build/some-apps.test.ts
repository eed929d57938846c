// A rebuild plans only the apps that an edit reaches. Whatever else has happened, it must end as a whole build does.

import { appendFileSync, cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { lockFolder } from "../../src/execute/lock.ts";
import { BuildMemory } from "../../src/execute/memory.ts";
import { type BuildOptions, build } from "../../src/index.ts";
import { cleanEnv, makeFolder, writeFiles } from "../support/project.ts";
import { digestOf } from "./support.ts";

const WORK = "_build_s/localhost";
const source = (text: string) => `${text}\n__attribute__((visibility("default"))) void INIT(void) { }\n`;
const component = (name: string, text: string, flags = "") => ({
  [`${name}/Component.cdef`]: `sources: { ${name}.c }\ncflags: { -DINIT=_${name}_COMPONENT_INIT ${flags} }\n`,
  [`${name}/${name}.c`]: source(text),
});
const dataApp = (name: string) => ({
  [`${name}.adef`]: `bundles: { file: { ${name}.txt / } }\nprocesses: { run: { ( /bin/true ) } }\nsandboxed: false\n`,
  [`${name}.txt`]: name,
});

const FILES = {
  "s.sdef": "apps: { a b c d }\ncflags: { -I$CURDIR/early -I$CURDIR/late }\n",
  "a.adef": "executables: { a = ( left both ) }\nprocesses: { run: { ( a ) } }\n",
  "b.adef": "executables: { b = ( right both ) }\nprocesses: { run: { ( b ) } }\n",
  ...component("left", "int left = 0;"),
  ...component("right", '#include "level.h"\nint right = LEVEL;\n#warning of right', "-Wno-error"),
  ...component("both", "int both = 0;\n#warning of both", "-Wno-error"),
  "late/level.h": "#define LEVEL 0\n",
  ...dataApp("c"),
  ...dataApp("d"),
};

async function buildAt(cwd: string, more: Partial<BuildOptions> = {}) {
  const seen = { stepCount: 0, warnings: [] as string[] };
  const result = await build({
    subject: { kind: "file", path: "s.sdef" },
    cwd,
    variables: cleanEnv,
    onEvent(event) {
      if (event.kind === "progress") seen.stepCount = event.total;
      if (event.kind === "messages")
        seen.warnings.push(...(event.text.match(/(?<=warning: #warning )of \w+/g) ?? []));
    },
    ...more,
  });
  const codes = result.diagnostics.map(({ code }) => code).sort();
  const bundle = result.succeeded && digestOf(cwd, "s.localhost.update");
  return { ...result, ...seen, ending: { bundle, codes, warnings: seen.warnings.sort() } };
}

const cwd = makeFolder(FILES);
let wholeStepCount: number;
let editCount = 0;

beforeAll(async () => {
  wholeStepCount = (await buildAt(cwd)).stepCount;
});

function edit(name: string) {
  appendFileSync(join(cwd, name), `int edit${++editCount} = 1;\n`);
}

async function rebuild(more: Partial<BuildOptions> = {}) {
  const rebuilt = await buildAt(cwd, more);
  const copy = makeFolder();
  cpSync(cwd, copy, { recursive: true, filter: (path) => !/_build_s$|\.update$/.test(path) });
  expect(rebuilt.ending).toEqual((await buildAt(copy)).ending);
  return { ...rebuilt, isPartial: rebuilt.stepCount < wholeStepCount };
}

test("an edit plans only the apps that it reaches, and the others' warnings and sources are still told", async () => {
  const memory = new BuildMemory();
  for (const name of ["left/left.c", "c.txt", "both/both.c", "right/right.c"]) {
    edit(name);
    const { isPartial, ending, sources } = await rebuild({ memory });
    expect(isPartial, name).toBe(true);
    expect(ending.warnings).toEqual(["of both", "of right"]);
    expect(sources).toEqual(
      expect.arrayContaining(["late/level.h", "d.txt", "d.adef"].map((it) => join(cwd, it))),
    );
  }
  memory.flush();
  expect(await buildAt(cwd)).toMatchObject({ stepCount: 0, ending: { warnings: ["of both", "of right"] } });
  expect(readFileSync(join(cwd, WORK, "compile_commands.json"), "utf8")).toContain("left.c");
});

test.for([
  ["another app's definition", { "d.adef": `${FILES["d.adef"]}version: 2\n` }],
  ["a header that hides another app's", { "early/level.h": "#define LEVEL 1\n" }],
  ["another app's section", { [`${WORK}/app/b/b.localhost.update`]: "damaged" }],
  ["another app's staged file", { [`${WORK}/app/d/staging/root.cfg`]: "damaged" }],
] as const)("a change to %s is not missed beside an edit", async ([, files]) => {
  edit("c.txt");
  writeFiles(cwd, files);
  expect((await rebuild()).isPartial).toBe(false);
});

test("an .api file that is saved together with a source of its user gives new headers", async () => {
  const { "left/Component.cdef": cdef } = FILES;
  writeFiles(cwd, {
    "left/Component.cdef": `${cdef}requires: { api: { $CURDIR/limits.api [types-only] } }\n`,
    "left/limits.api": "DEFINE MOST = 111;\n",
  });
  await buildAt(cwd);
  writeFiles(cwd, {
    "left/limits.api": "DEFINE MOST = 222;\n",
    "left/left.c": source('#include "interfaces.h"\n_Static_assert(LIMITS_MOST == 222, "old header");'),
  });
  expect((await buildAt(cwd)).succeeded).toBe(true);
});

test("the definitions are read again when a file that they found is removed", async () => {
  const optional = '#if file_exists("extra.txt")\nbundles: { file: { extra.txt / } }\n#endif\n';
  writeFiles(cwd, { "d.adef": FILES["d.adef"] + optional, "extra.txt": "" });
  await buildAt(cwd);
  rmSync(join(cwd, "extra.txt"));
  expect((await rebuild()).succeeded).toBe(true);
});

test("it says at once that it waits for another build", async () => {
  edit("c.txt");
  const unlock = await lockFolder(join(cwd, WORK), new AbortController().signal, () => {});
  const { succeeded } = await buildAt(cwd, {
    onEvent(event) {
      if (event.kind === "note" && event.text.startsWith("waiting for another build")) unlock();
    },
  });
  expect(succeeded).toBe(true);
});

test("a header that one app comes to share with another reaches both", async () => {
  writeFiles(cwd, { "left/left.c": source('#include "level.h"\nint left = LEVEL;') });
  await buildAt(cwd);
  writeFiles(cwd, { "early/level.h": "#define LEVEL 2\n" });
  const { isPartial, steps } = await rebuild();
  expect(isPartial).toBe(true);
  expect(steps.map(({ title }) => title)).toEqual(expect.arrayContaining(["Packing a", "Packing b"]));
});

test("an error in one app is not forgotten at an edit of another, nor shown if a new definition mends it", async () => {
  writeFiles(cwd, { "left/left.c": source("int left = GIVEN;") });
  expect((await buildAt(cwd)).succeeded).toBe(false);
  edit("c.txt");
  expect((await buildAt(cwd)).succeeded).toBe(false);
  writeFiles(cwd, component("left", "int left = GIVEN;", "-DGIVEN=1"));
  let printed = "";
  const { succeeded } = await buildAt(cwd, { onEvent: (event) => (printed += JSON.stringify(event)) });
  expect(succeeded).toBe(true);
  expect(printed).not.toContain("undeclared");
});

test("what is removed from the work folder, or of the bundle, is made again", async () => {
  const paths = [`${WORK}/app/b/src/b/_main.c`, "s.localhost.update"].map((path) => join(cwd, path));
  rmSync(paths[0]);
  edit("c.txt");
  await buildAt(cwd);
  rmSync(paths[1]);
  expect((await rebuild()).isPartial).toBe(true);
  expect(paths.map(existsSync)).toEqual([true, true]);
});

test("a bundled file that turns into a program for another processor is noticed", async () => {
  const armHeader = Buffer.concat([Buffer.from("\x7fELF\x01\x01\x01"), Buffer.alloc(57)]);
  armHeader.writeUInt16LE(process.arch === "arm" ? 3 : 40, 18);
  writeFiles(cwd, { "c.txt": armHeader });
  expect((await rebuild()).ending.codes).toContain("mixed-cpu");
  edit("d.txt");
  expect((await rebuild()).ending.codes).toContain("mixed-cpu");
});

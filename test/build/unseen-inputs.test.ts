import { existsSync, readFileSync, rmSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { TICK_MS } from "../../src/host/stamp.ts";
import { build } from "../../src/index.ts";
import { prebuiltLegato } from "../support/prebuilt-legato.ts";
import { cleanEnv, makeFolder, writeFiles } from "../support/project.ts";
import { writeScript } from "./support.ts";

function component(source: string, settings = "") {
  return { "part/Component.cdef": `sources: { part.c } ${settings}`, "part/part.c": source };
}

/** Builds `part`, and gives the marks such as `mark1` in its library. */
async function buildPart(cwd: string, { isClean = false, variables = {} } = {}) {
  if (isClean) rmSync(join(cwd, "_build"), { recursive: true, force: true });
  // The result of a file that is being edited is not kept.
  await setTimeout(2 * TICK_MS);
  let printed = "";
  const { steps, diagnostics } = await build({
    subject: { kind: "component", path: "part" },
    cwd,
    variables: { ...cleanEnv, ...(await prebuiltLegato()), ...variables },
    onEvent: ({ text = "" }) => {
      printed += text;
    },
  });
  expect(diagnostics, printed).toEqual([]);
  const marks = readFileSync(join(cwd, "libComponent_part.so"), "latin1").match(/mark\d/g);
  const ran = steps
    .filter(({ outcome, title }) => outcome === "ran" && !title.startsWith("Generating"))
    .map(({ title, reason }) => `${title}: ${reason}`);
  return { marks: [...new Set(marks)].join(), ran, printed };
}

const SHOWS_VALUE = "#include <value.h>\nconst char value[] = VALUE;\n";
const value = (mark: number) => `#define VALUE "mark${mark}"\n`;

test("a checkout is not given the object of another whose files differ, and is given it if they do not", async () => {
  const checkout = (header: number, data: number) => {
    const top = makeFolder({ "vendor/value.h": value(header), "app/data": `mark${data}` });
    const source = `${SHOWS_VALUE}__asm__(".data\\n.incbin \\"data\\"\\n.text");`;
    writeFiles(
      join(top, "app"),
      component(data ? source : SHOWS_VALUE, "cflags: { -isystem $CURDIR/../../vendor }"),
    );
    return join(top, "app");
  };
  expect((await buildPart(checkout(1, 0))).marks).toBe("mark1");
  expect((await buildPart(checkout(2, 0))).marks).toBe("mark2");
  expect(await buildPart(checkout(1, 0))).toMatchObject({ marks: "mark1", ran: [] });
  expect((await buildPart(checkout(1, 3))).marks).toContain("mark3");
  expect((await buildPart(checkout(1, 4))).marks).toContain("mark4");
});

test("a header that a source names by its absolute path is that very file in any checkout", async () => {
  const [first, second] = [
    makeFolder({ "part/value.h": value(1) }),
    makeFolder({ "part/value.h": value(1) }),
  ];
  const files = component(`#include "${first}/part/value.h"\nconst char value[] = VALUE;\n`);
  for (const cwd of [first, second]) writeFiles(cwd, files);
  await buildPart(first);
  writeFiles(first, { "part/value.h": value(2) });
  expect((await buildPart(second)).marks).toBe("mark2");
});

test("a link that is repointed, and a copy of a '#pragma once' header that is edited, are noticed", async () => {
  const once = "#pragma once\n#define ONCE\n";
  const source = `#include "once.h"\n#include <once.h>\n${SHOWS_VALUE}`;
  const cwd = makeFolder({
    ...component(source, "cflags: { -isystem $CURDIR/../current -Icopy }"),
    ...{ "v1/value.h": value(1), "v2/value.h": value(2), "part/once.h": once, "copy/once.h": once },
  });
  for (const name of ["part/once.h", "copy/once.h"]) utimesSync(join(cwd, name), 1, 1);
  symlinkSync("v1", join(cwd, "current"));
  await buildPart(cwd);
  rmSync(join(cwd, "current"));
  symlinkSync("v2", join(cwd, "current"));
  expect((await buildPart(cwd)).marks).toBe("mark2");
  writeFiles(cwd, { "copy/once.h": 'const char more[] = "mark3";\n' });
  expect((await buildPart(cwd)).marks).toContain("mark3");
});

test("a linker script's own includes count, also where one appears earlier on the path", async () => {
  const cwd = makeFolder({
    ...component("int part;", "ldflags: { -Learly -Llate $CURDIR/outer.ld }"),
    ...{ "part/outer.ld": "INCLUDE inner.ld\n", "late/inner.ld": "mark1 = 1;\n" },
  });
  await buildPart(cwd);
  expect((await buildPart(cwd, { isClean: true })).ran).toEqual([]);
  writeFiles(cwd, { "late/inner.ld": "mark2 = 1;\n" });
  expect((await buildPart(cwd, { isClean: true })).marks).toBe("mark2");
  writeFiles(cwd, { "early/inner.ld": "mark3 = 1;\n" });
  expect((await buildPart(cwd)).marks).toBe("mark3");
});

test("a step with an unknown flag runs in every build, says why, and gives all its reports", async () => {
  const cwd = makeFolder(component("int part;", 'ldflags: { -Xlinker "-Map=part.map" }'));
  await buildPart(cwd);
  rmSync(join(cwd, "part.map"));
  expect((await buildPart(cwd)).ran).toEqual([
    "Linking libComponent_part.so: it runs every time, since '-Xlinker -Map=part.map' may read, write or print something that is not tracked",
  ]);
  expect(existsSync(join(cwd, "part.map"))).toBe(true);
  writeFiles(cwd, component("int part;", 'ldflags: { "-Wl,--cref" }'));
  expect((await buildPart(cwd)).printed).toContain("Cross Reference Table");
});

test("a compiler that is a script is asked in every build what it would run", async () => {
  const cwd = makeFolder({
    "part/Component.cdef": "sources: { part.cpp }",
    "part/part.cpp": "int VALUE;",
    flags: "-DVALUE=mark1",
  });
  const variables = { CXX: writeScript(cwd, "wrapper", `exec gcc $(cat ${cwd}/flags) "$@"`) };
  await buildPart(cwd, { variables });
  expect(await buildPart(cwd, { variables })).toMatchObject({ marks: "mark1", ran: [] });
  writeFiles(cwd, { flags: "-DVALUE=mark2" });
  expect((await buildPart(cwd, { variables })).marks).toBe("mark2");
});

test("so is one behind a shell, and a launcher that is not known", async () => {
  const cwd = makeFolder({ ...component("int VALUE;"), wrapper: 'exec gcc -DVALUE=$MARK "$@"' });
  const launcher = writeScript(cwd, "launcher", 'exec "$@" -DVALUE=$MARK');
  for (const setting of [{ CC: `sh ${cwd}/wrapper` }, { CCACHE: launcher }]) {
    for (const MARK of ["mark1", "mark2"]) {
      expect((await buildPart(cwd, { variables: { ...setting, MARK } })).marks).toBe(MARK);
    }
  }
});

test("an embedded file counts when a script adds -flto", async () => {
  const cwd = makeFolder(component('__asm__(".data\\n.incbin \\"data\\"\\n.text");'));
  const variables = { CC: writeScript(cwd, "wrapper", 'exec gcc -flto "$@"') };
  for (const data of ["mark1", "mark2"]) {
    writeFiles(cwd, { data });
    expect((await buildPart(cwd, { variables })).marks).toBe(data);
  }
});

test("a sanitizer's reports name the sources of this checkout", async () => {
  const files = component("int next(int n) { return n + 1; }", "cflags: { -fsanitize=undefined }");
  const [first, second] = [makeFolder(files), makeFolder(files)];
  for (const cwd of [first, second]) await buildPart(cwd);
  expect(readFileSync(join(second, "libComponent_part.so"), "latin1")).not.toContain(first);
});

test("a folder in CC, and the device's folders in flags, leave results shared", async () => {
  const vendor = makeFolder({ "value.h": value(1) });
  const files = component(
    `#include <stdio.h>\n${SHOWS_VALUE}`,
    `cflags: { '-DPREFIX="/usr"' } ldflags: { "-Wl,-rpath,/usr/lib" }`,
  );
  const variables = { CC: `gcc -isystem ${vendor}` };
  await buildPart(makeFolder(files), { variables });
  expect((await buildPart(makeFolder(files), { variables })).ran).toEqual([]);
  writeFiles(vendor, { "value.h": value(2) });
  expect((await buildPart(makeFolder(files), { variables })).marks).toBe("mark2");
});

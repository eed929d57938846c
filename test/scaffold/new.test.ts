import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import glob from "fast-glob";
import { describe, expect, test } from "vitest";
import { checkProject } from "../../src/project/check.ts";
import { type NewPart, type PartKind, scaffold } from "../../src/scaffold/scaffold.ts";
import { cleanEnv, makeFolder } from "../support/project.ts";

const add = (cwd: string, kind: PartKind, name: string, more: Partial<NewPart> = {}) =>
  scaffold({ kind, name, cwd, variables: cleanEnv, ...more });
const read = (cwd: string, name: string) => readFileSync(join(cwd, name), "utf8");
const everything = (cwd: string) =>
  glob.sync("**", { cwd, onlyFiles: false }).map((name) => {
    return statSync(join(cwd, name)).isFile() ? [name, read(cwd, name)] : name;
  });

async function expectSound(cwd: string, file: string) {
  for (const variables of [cleanEnv, { ...cleanEnv, MK_TESTING: "1" }]) {
    expect(await checkProject([file], { cwd, variables })).toEqual([]);
  }
}

test.for(["system", "app", "component", "api"] as const)(
  "%s: sound by itself, at the longest name",
  async (kind) => {
    const cwd = makeFolder();
    await expectSound(cwd, (await add(cwd, kind, "n".repeat(37))).runs);
  },
);

test("each part finds its parent, through folders with odd names", async () => {
  const cwd = makeFolder({ "mktools.json": '{ "version": 1 }' });
  const odd = `it's "$5"`;
  await add(cwd, "system", "plant");
  const changedBy = async (...args: Parameters<typeof add>) =>
    (await add(...args)).changed.map((path) => relative(cwd, path));
  expect(await changedBy(cwd, "app", `${odd}/valve.adef`)).toEqual(["plant.sdef"]);
  expect(await changedBy(join(cwd, odd), "component", "gauge")).toEqual([`${odd}/valve.adef`]);
  expect(await changedBy(join(cwd, odd, "gauge"), "api", "flow")).toEqual([
    `${odd}/gauge/Component.cdef`,
    `${odd}/valve.adef`,
  ]);
  expect(await changedBy(cwd, "component", "spare", { parent: false })).toEqual([]);
  await expectSound(cwd, "plant.sdef");
});

const ENTRY = "$CURDIR/a.adef";
const SECTION = `apps:\n{\n    ${ENTRY}\n}\n`;

describe("an entry is only inserted", () => {
  // What is new stands between « and ».
  test.for([
    ["in an empty file", `«${SECTION}»`],
    ["on one line", `apps: { «${ENTRY} »} // }`],
    ["between bare braces", `apps:{« ${ENTRY}»}`],
    ["with tabs and CRLF", `apps:\r\n{\r\n\t// none\r\n\tmkpatch\r\n«\t${ENTRY}\r\n»}`],
    ["with CR", `apps:\r{\r  mkpatch // }\r«  ${ENTRY}\r»}\r`],
    ["after overrides", `apps: {\n  mkpatch {\n      start: manual\n  }\n«  ${ENTRY}\n»}\n`],
    ["after a comment without a line end", `// apps: { }«\n\n${SECTION}»`],
    ["after an #if in the section", `apps:\n{\n#if 1 = 1\n  mkpatch\n#endif\n«  ${ENTRY}\n»}\n`],
    ["not under an #if", `#if 1 = 1\napps: { }\n#endif\n«\n${SECTION}»`],
    ["not where only a comment has #if", `/* #if */ apps: { «${ENTRY} »}\n#if 1 = 2\nit's apps: {\n#endif\n`],
    ["not in an included file", `#include "more.sinc"\n«\n${SECTION}»`],
    ["despite an include that is missing", `#include "$LEGATO_ROOT/default.sdef"\napps: { «${ENTRY} »}`],
    ["not a second time", "apps: { a }"],
  ])("%s", async ([, marked]) => {
    const cwd = makeFolder({ "s.sdef": marked.replace(/«.*»/s, ""), "more.sinc": "apps: { }" });
    await add(cwd, "app", "a");
    expect(read(cwd, "s.sdef")).toBe(marked.replace(/[«»]/g, ""));
  });

  test.for([
    ["UTF-8 with a mark", (text: string) => Buffer.from(`\ufeff${text}`)],
    ["UTF-16", (text: string) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16", (text: string) => Buffer.from(text, "utf16le").swap16()],
    ["Latin-1", (text: string) => Buffer.from(text, "latin1")],
  ] as const)("in %s", async ([, encode]) => {
    const cwd = makeFolder({ "s.sdef": encode("// é\napps: { } // ü\n") });
    await add(cwd, "app", "a");
    expect(readFileSync(join(cwd, "s.sdef"))).toEqual(encode(`// é\napps: { ${ENTRY} } // ü\n`));
  });

  test("through a symlink, and with the file's mode kept", async () => {
    const cwd = makeFolder({ "real/s.txt": "" });
    chmodSync(join(cwd, "real/s.txt"), 0o640);
    symlinkSync("real/s.txt", join(cwd, "s.sdef"));
    await add(cwd, "app", "a");
    expect(lstatSync(join(cwd, "s.sdef")).isSymbolicLink()).toBe(true);
    expect([read(cwd, "real/s.txt"), statSync(join(cwd, "s.sdef")).mode & 0o777]).toEqual([SECTION, 0o640]);
  });

  test("in a project file", async () => {
    const text = (more: string) =>
      `{\r\n\t// Ours.\r\n\t"version": 1,\r\n\t"systems": [\r\n\t\t"s.sdef"${more}\r\n\t]\r\n}`;
    const cwd = makeFolder({ "mktools.json": text(""), "s.sdef": "" });
    await add(cwd, "system", "sub/t");
    expect(read(cwd, "mktools.json")).toBe(text(',\r\n\t\t"sub/t.sdef"'));
  });
});

test.for([
  ["file-exists", "app", "a", { "s.sdef": "", "a/aLogic.c": "mine" }],
  ["file-exists", "app", "a", { a: "a program" }],
  ["invalid-name", "app", "my-app", {}],
  ["ambiguous-parent", "app", "a", { "s.sdef": "", "t.sdef": "" }],
  ["broken-parent", "app", "a", { "s.sdef": "apps: {" }],
  ["broken-parent", "app", "a", { "s.sdef": "#if 1 = 1\n" }],
  ["unsound-addition", "app", "a", { "s.sdef": "apps: { old/a }", "old/a.adef": "" }],
] as const)("nothing is written after %s", async ([code, kind, name, files]) => {
  const cwd = makeFolder(files);
  const before = everything(cwd);
  const { diagnostics } = await add(cwd, kind, name).catch((failure) => failure);
  expect(diagnostics?.at(-1).code).toBe(code);
  expect(everything(cwd)).toEqual(before);
});

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build as bundle } from "esbuild";
import { execa } from "execa";
import { beforeAll, describe, expect, test } from "vitest";
import { ElfFile } from "../../../src/elf/file.ts";
import { inMemory, onDisk } from "../../../src/host/content.ts";
import { packagePath } from "../../../src/host/locations.ts";
import { readDescription } from "../../../src/live/embedded.ts";
import { buildIn, digestOf } from "../../build/support.ts";
import { legatoRoot, makeFolder, writeFiles } from "../../support/project.ts";
import { lacks } from "../../support/tools.ts";
import { componentFiles, targets } from "../support.ts";

const POINT = "HCU_MANUAL_UPDATE_POINT();";
const FILES = componentFiles(
  {
    "main.c": `#include "legato.h"
      int step(void), plain(void);
      COMPONENT_INIT { printf("%d\\n", step() + plain()); exit(0); }`,
    "step.c": '#include "hcu_headers.h"\n#include "point.h"\nint step(void) { POINT return 1; }\n',
    "point.h": `#define POINT ${POINT}\n`,
    "plain.c": '#include "hcu_headers.h"\nint plain(void) { return 10; }\n',
  },
  { cflags: "-O2" },
);
const PLAIN = ["mkexe", "-o", "program", "comp"];
const LIVE = [...PLAIN, "--live"];
const LIBRARY = "libComponent_comp.so";

const descriptionIn = (folder: string) => readDescription(onDisk(join(folder, "program")));
const unitsIn = (folder: string) => descriptionIn(folder).modules.flatMap(({ units }) => units);
const unoptimisedIn = (folder: string) => unitsIn(folder).flatMap((it) => (it.isUnoptimised ? it.file : []));
const sectionsOf = (...path: string[]) => new ElfFile(onDisk(join(...path))).sectionNames();
const digestsIn = (folder: string) => [digestOf(folder, "program"), digestOf(folder, LIBRARY)];
const outputOf = async (folder: string) => (await execa(join(folder, "program"))).stdout;

describe.skipIf(targets.x86.isMissing)("mkexe --live", () => {
  const first = makeFolder(FILES);
  beforeAll(async () => expect(await buildIn(first, LIVE)).toMatchObject({ exitCode: 0 }));

  test("makes a program that runs and describes itself, with no debug data", async () => {
    expect(await outputOf(first)).toBe("11");
    const { cpu, name, modules } = descriptionIn(first);
    expect([cpu, name, modules.map((it) => it.name)]).toEqual(["x86-64", "program", ["program", LIBRARY]]);
    expect(
      unitsIn(first).map(({ component, file, fixed }) => [component, file, fixed].join(" ").trim()),
    ).toEqual([
      "program_exe _main.c generated",
      ...["comp main.c", "comp step.c", "comp plain.c"],
      "comp _componentMain.c generated",
    ]);
    expect(unoptimisedIn(first)).toEqual(["main.c", "step.c"]);
    expect(Object.keys(modules[0].inputs)).toEqual(expect.arrayContaining(["liblegato.so", "live.c.o"]));
    expect(sectionsOf(first, LIBRARY)).not.toContain(".debug_info");
  });

  test("the description outlives strip, and damage to it is told", async () => {
    await execa("strip", ["-o", "stripped", "program"], { cwd: first });
    expect(readDescription(onDisk(join(first, "stripped")))).toEqual(descriptionIn(first));
    const program = readFileSync(join(first, "program"));
    const start = program.lastIndexOf("mk live\0");
    const changed = (at: number) => inMemory(Buffer.from(program).fill(program[at] ^ 3, at, at + 1));
    for (const at of [0, 20, 46, 400]) expect(() => readDescription(changed(start + at))).toThrow("damaged");
    expect(() => readDescription(changed(start + 8))).toThrow("version 2");
    expect(readDescription(onDisk(join(first, LIBRARY)))).toBeUndefined();
  });

  test("another folder gets the same bytes, from the cache or not, and follows each edit", async () => {
    const second = join(makeFolder(), "é deeper");
    writeFiles(second, FILES);
    expect((await buildIn(second, LIVE)).ran).toEqual([
      "Generating the interfaces of comp",
      "Describing program",
    ]);
    expect(digestsIn(second)).toEqual(digestsIn(first));

    writeFiles(second, { "comp/plain.c": FILES["comp/plain.c"].replace("10", "20") });
    const { ran } = await buildIn(second, LIVE);
    expect(ran.filter((it) => /^(?:Compiling|Assembling)/.test(it))).toEqual([
      "Compiling comp/plain.c",
      "Assembling comp/plain.c",
    ]);
    expect(await outputOf(second)).toBe("21");
    const before = unitsIn(first);
    const changed = unitsIn(second).filter(({ id }, at) => id !== before[at].id);
    expect(changed.map(({ file }) => file)).toEqual(["plain.c"]);

    // main.c, which is not touched, no longer leads to a point.
    writeFiles(second, { "comp/point.h": "#define POINT\n" });
    await buildIn(second, LIVE);
    expect(unoptimisedIn(second)).toEqual([]);

    // An unused macro makes each source compile and link again.
    writeFiles(second, {
      ...FILES,
      "comp/Component.cdef": FILES["comp/Component.cdef"].replace("-O2", "-O2 -DUNUSED"),
    });
    expect((await buildIn(second, LIVE)).ran).toContain("Assembling comp/main.c");
    expect(digestsIn(second)).toEqual(digestsIn(first));
  });

  test("an embedded file and an archive are followed", async () => {
    const folder = makeFolder({
      ...FILES,
      "comp/Component.cdef": `${FILES["comp/Component.cdef"]}ldflags: { -L$CURDIR -lextra }\n`,
      "comp/plain.c": `asm(".data; data: .incbin \\"data\\"; .text");
        extern char data __attribute__((visibility("hidden")));
        int plain(void) { return data; }`,
    });
    const buildWith = async (data: string) => {
      writeFiles(folder, { data });
      await execa("as", ["-o", "extra.o"], { cwd: folder, input: `.globl ${data}; ${data}:\n` });
      await execa("ar", ["rcs", "comp/libextra.a", "extra.o"], { cwd: folder });
      expect(await buildIn(folder, LIVE)).toMatchObject({ exitCode: 0 });
      return descriptionIn(folder).modules[1];
    };
    const [before, after] = [await buildWith("A"), await buildWith("B")];
    expect(await outputOf(folder)).toBe("67");
    expect(after.inputs["libextra.a"]).not.toBe(before.inputs["libextra.a"]);
    expect(after.units[2].id).not.toBe(before.units[2].id);
  });

  test.skipIf(!legatoRoot)("builds on a real Legato, with -d", async () => {
    const folder = makeFolder(FILES);
    expect(await buildIn(folder, [...LIVE, "-d", "debug"], { LEGATO_ROOT: legatoRoot })).toMatchObject({
      exitCode: 0,
    });
    expect(unoptimisedIn(folder)).toEqual(["main.c", "step.c"]);
    expect(sectionsOf(folder, "program")).not.toContain(".symtab");
  });

  test("a handler that does not fit its function is refused", async () => {
    const source = `${FILES["comp/plain.c"]}void plain_adaptation_handler(int wrong) {}\n`;
    const { exitCode, stderr } = await buildIn(makeFolder({ ...FILES, "comp/plain.c": source }), LIVE);
    expect([exitCode, stderr]).toEqual([
      1,
      expect.stringContaining("comp/plain.c:3: 'plain_adaptation_handler' cannot"),
    ]);
  });

  test("link-time optimisation is refused by name", async () => {
    const { codes, stderr } = await buildIn(makeFolder(FILES), [...LIVE, "-C", "-flto"]);
    expect([codes, stderr]).toEqual([["error not-updateable"], expect.stringContaining("has -flto")]);
  });

  test.skipIf(lacks("clang"))("clang is refused by name", async () => {
    const { stderr } = await buildIn(makeFolder(FILES), [...LIVE, "-j1"], { CC: "clang" });
    expect(stderr).toContain("--live needs gcc, and 'clang' is clang");
  });

  test("without --live, neither the header nor an earlier live build leaves a trace", async () => {
    const bare = Object.entries(FILES).map(([name, text]) => {
      return [name, text.replace('#include "hcu_headers.h"', "").replace(POINT, "")];
    });
    const folder = makeFolder(Object.fromEntries(bare));
    await Promise.all([first, folder].map((it) => buildIn(it, PLAIN)));
    expect(digestsIn(first)).toEqual(digestsIn(folder));
    for (const name of ["program", LIBRARY])
      expect(readFileSync(join(first, name), "latin1")).not.toMatch(/mk.live/);
  });
});

test("only --live loads the code for it", async () => {
  const options = {
    bundle: true,
    write: false,
    metafile: true,
    packages: "external",
    platform: "node",
  } as const;
  const { metafile } = await bundle({
    ...options,
    format: "esm",
    absWorkingDir: packagePath(),
    entryPoints: ["src/cli/commands/mksys.ts"],
  });
  const loaded = new Set(["src/cli/commands/mksys.ts"]);
  for (const path of loaded) {
    for (const next of metafile.inputs[path]?.imports ?? []) {
      if (next.kind !== "dynamic-import" || next.path !== "src/plan/live/planner.ts") loaded.add(next.path);
    }
  }
  expect(loaded).toContain("src/plan/c/link.ts");
  expect([...loaded].filter((path) => /\/(?:live|dwarf)\//.test(path))).toEqual([]);
});

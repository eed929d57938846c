import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { execaSync } from "execa";
import glob from "fast-glob";
import { describe, expect, test } from "vitest";
import { kbuildSettings } from "../../src/plan/kernel/inputs.ts";
import { crossSettings } from "../../src/plan/kernel/tree.ts";
import type { Toolchain } from "../../src/toolchain/types.ts";
import { contentsOf } from "../support/contents.ts";
import { makeFolder, runTool, writeFiles } from "../support/project.ts";
import { lacks, skipsSlowTests } from "../support/tools.ts";

const kernel = glob.sync("/usr/src/linux-headers-*/.config")[0]?.replace("/.config", "");
const lacksKernel = lacks("make") || (!kernel && !process.env.MK_TEST_NEEDS_ALL);

const mksys = (cwd: string, env = {}) => runTool("mksys", ["system.sdef", "--json"], { cwd, env });
const systemIn = async (cwd: string) => (await contentsOf(join(cwd, "system.localhost.update"))).system;
const source = (body: string) => `#include <linux/module.h>\nMODULE_LICENSE("GPL");\n${body}\n`;

test("pre-built modules need no kernel, and ship with their files, scripts and settings", async () => {
  const cwd = makeFolder({
    "system.sdef": "kernelModules: { radio [optional] bus } apps: { app }",
    "app.adef": "requires: { kernelModules: { radio [optional] } }",
    "radio.mdef": `
      preBuilt: { $CURDIR/radio.ko }
      params: { band = "2.4 GHz" }
      load: manual
      requires: { kernelModules: { bus } }
      bundles: { file: { [rx] firmware.bin /lib/ } }
      scripts: { install: $CURDIR/up.sh }`,
    "bus.mdef": `
      externalBuild: { "echo a > $BUILDDIR/a.ko" "echo b > $BUILDDIR/b.ko; echo map > $CURDIR/bus.map" }
      preBuilt: { $BUILDDIR/b.ko $BUILDDIR/a.ko }
      bundles: { file: { bus.map / } }`,
    "radio.ko": "radio",
    "firmware.bin": "firmware",
    "up.sh": "#!/bin/sh\n",
  });
  const { exitCode, stderr } = await mksys(cwd);
  expect(exitCode, String(stderr)).toBe(0);

  const system = await systemIn(cwd);
  const files = Object.entries(system).filter(([path]) => /^\/modules\/.*\./.test(path));
  expect(files.map(([path, facts]) => `${String(facts).slice(0, 3)} ${path}`)).toEqual([
    "644 /modules/a.ko",
    "644 /modules/b.ko",
    "644 /modules/files/bus/bus.map",
    "755 /modules/files/radio/lib/firmware.bin",
    "755 /modules/files/radio/scripts/up.sh",
    "644 /modules/radio.ko",
  ]);
  expect(system["/config/modules.cfg"]).toMatchObject({
    "radio.ko": {
      isOptional: "!t",
      loadManual: "!t",
      params: { band: '"2.4 GHz"' },
      requires: { kernelModules: { "a.ko": { isOptional: "!f" }, "b.ko": { isOptional: "!f" } } },
      scripts: { install: '"/legato/systems/current/modules/files/radio/scripts/up.sh"', remove: '""' },
    },
  });
  expect(system["/config/apps.cfg"]).toMatchObject({
    app: { requires: { kernelModules: { "radio.ko": { isOptional: "!t" } } } },
  });
});

test.for([
  ["externalBuild: { true } preBuilt: { $BUILDDIR/m.ko }", "did not make"],
  ["sources: { m.c }", "set LEGATO_KERNELROOT"],
])("a module with '%s' fails with '%s'", async ([definition, message]) => {
  const cwd = makeFolder({ "system.sdef": "kernelModules: { m }", "m.mdef": definition, "m.c": "" });
  const { exitCode, stderr } = await mksys(cwd);
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining(message)]);
});

test.for([
  ["/sdk/arm-poky-linux-gnueabi-gcc", ["ARCH=arm", "CROSS_COMPILE=/sdk/arm-poky-linux-gnueabi-"]],
  ["/sdk/i586-poky-linux-gcc", ["ARCH=x86", "CROSS_COMPILE=/sdk/i586-poky-linux-"]],
  ["/bin/aarch64-linux-gnu-gcc", ["ARCH=arm64", "CROSS_COMPILE=/bin/aarch64-linux-gnu-"]],
  ["/usr/bin/gcc", []],
  ["/usr/bin/gcc-12", []],
] as const)("kbuild is told of the compiler %s", ([path, settings]) => {
  expect(crossSettings({ target: "wp85", tools: { CC: { path } } } as Toolchain)).toEqual(settings);
});

test("a module depends on kbuild's variables, and not on the terminal's", () => {
  const variables = { KCFLAGS: "-DX", TERM: "xterm", KBUILD_MODPOST_WARN: "1", CPATH: "/inc" };
  expect(kbuildSettings(variables)).toEqual(["CPATH=/inc", "KBUILD_MODPOST_WARN=1", "KCFLAGS=-DX"]);
});

describe.skipIf(lacksKernel)("through kbuild", () => {
  const env = { LEGATO_KERNELROOT: kernel };

  test("modules use each other's symbols, and are built again only when a header changes", async () => {
    const root = makeFolder();
    const cwd = join(root, "my project");
    writeFiles(cwd, {
      "system.sdef": "kernelModules: { base/base users }",
      "base/base.mdef": "sources: { base.c lib/base.c }",
      "base/base.c": source("int base_value(void);\nEXPORT_SYMBOL(base_value);"),
      "base/lib/base.c": "int base_value(void);\nint base_value(void) { return 1; }\n",
      "users.mdef": `
        cflags: { '-DLABEL="#1 $$5"' }
        kernelModule: { name: first sources: { user.c } }
        kernelModule: { name: second sources: { user.c } requires: { kernelModules: { first } } }
        requires: { kernelModules: { base/base } }`,
      "user.c": source(`#include "user.h"\nint base_value(void);
        static int start(void) { return base_value(); }
        module_init(start);
        MODULE_DESCRIPTION(LABEL " " EDITION);`),
      "user.h": '#define EDITION "old"\n',
    });
    const built = async () => {
      const { exitCode, stdout, stderr } = await mksys(cwd, env);
      expect(exitCode, String(stderr)).toBe(0);
      const titles: string[] = JSON.parse(String(stdout)).steps.map(({ title }: { title: string }) => title);
      return titles.filter((title) => title.includes("kernel module"));
    };
    const second = () =>
      readFileSync(join(cwd, "_build_system/localhost/staging/modules/second.ko"), "latin1");

    expect(await built()).toHaveLength(2);
    expect(
      second()
        .match(/(?<=\0)(?:description|depends|name)=[^\0]*/g)
        ?.sort(),
    ).toEqual(["depends=base", "description=#1 $5 old", "name=second"]);
    expect(second()).not.toMatch(/mk-kbuild|my project/);
    expect(readdirSync(join(cwd, "base")).sort()).toEqual(["base.c", "base.mdef", "lib"]);

    writeFiles(cwd, { "user.h": '#define EDITION "new"\n' });
    expect(await built()).toEqual(["Building kernel module users"]);
    expect(second()).toContain("#1 $5 new");
  });

  test.skipIf(skipsSlowTests)(
    "a module is built again for a kernel that has only a new release",
    async () => {
      const cwd = makeFolder({
        "system.sdef": "kernelModules: { m }",
        "m.mdef": "sources: { m.c }",
        "m.c": source(""),
      });
      const ownKernel = join(cwd, "kernel");
      execaSync("cp", ["-rs", String(kernel), ownKernel]);
      const header = "include/generated/utsrelease.h";
      for (const release of ["first", "second"]) {
        rmSync(join(ownKernel, header));
        writeFiles(ownKernel, { [header]: `#define UTS_RELEASE "${release}"\n` });
        const { exitCode, stderr } = await mksys(cwd, { LEGATO_KERNELROOT: ownKernel });
        expect(exitCode, String(stderr)).toBe(0);
        const module = readFileSync(join(cwd, "_build_system/localhost/staging/modules/m.ko"), "latin1");
        expect(/vermagic=(\w+)/.exec(module)?.[1]).toBe(release);
      }
    },
  );

  test("a compiler's error names the user's own file", async () => {
    const cwd = makeFolder({
      "system.sdef": "kernelModules: { m }",
      "m.mdef": "sources: { m.c }",
      "m.c": "int (;",
    });
    const { exitCode, stderr } = await mksys(cwd, env);
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining(`${cwd}/m.c:1:`)]);
  });
});

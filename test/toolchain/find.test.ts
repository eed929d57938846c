import { chmodSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { diskFiles } from "../../src/text/files.ts";
import { findEnvironment } from "../../src/toolchain/environment.ts";
import { makeFolder, runTool } from "../support/project.ts";

function find(variables, target = "wp85") {
  return findEnvironment({
    target,
    cwd: "/",
    variables: { PATH: process.env.PATH, ...variables },
    files: diskFiles(),
  });
}

function fakeCompiler(name: string, sysroot: string) {
  const path = join(makeFolder({ [name]: `#!/bin/sh\necho '${sysroot}'\n` }), name);
  chmodSync(path, 0o755);
  return path;
}

function fakeLegato(config?: string) {
  const built = config === undefined ? {} : { "build/wp85/config.sh": config };
  return makeFolder({ "framework/include/legato.h": "le_base64.h", version: "19.02.0\n", ...built });
}

describe("a tool", () => {
  const spellings = [
    ["WP85_CC", "a", "a"],
    ["wp85_CC", "b", "b"],
    ["CC", "c", "c"],
    ["WP85_TOOLCHAIN_DIR", "/d", "/d/gcc"],
    ["wp85_TOOLCHAIN_DIR", "/e", "/e/gcc"],
    ["TOOLCHAIN_DIR", "/f", "/f/gcc"],
  ];

  test.for(spellings.map((row, at) => [...row, at]))(
    "is chosen by %s before all later ones",
    ([name, , program, at]) => {
      const { CC } = find(Object.fromEntries(spellings.slice(at))).toolchain.tools;
      expect(CC).toMatchObject({ command: [program], chosenBy: [name] });
    },
  );

  test("takes its folder and its prefix from different spellings", () => {
    const { tools } = find({ TOOLCHAIN_DIR: "/x", WP85_TOOLCHAIN_PREFIX: "arm-", WP85_STRIP: "" }).toolchain;
    const programs = Object.values(tools).map((tool) => tool.command[0].replace("/x/arm-", ""));
    expect(programs).toEqual(["gcc", "g++", "cpp", "ld", "ar", "as", "strip", "objcopy", "readelf"]);
  });

  test("may come with flags, or lie in a folder with spaces", () => {
    expect(find({ CC: "gcc -march=armv7-a '-DA=b c'" }).toolchain.tools.CC.command).toEqual([
      "gcc",
      "-march=armv7-a",
      "-DA=b c",
    ]);
    const path = fakeCompiler("my sdk/gcc", "");
    expect(find({ CC: path }).toolchain.tools.CC).toMatchObject({ command: [path], path });
  });
});

test("the sysroot comes from its variables, else from gcc", () => {
  const CC = fakeCompiler("arm-gcc", "/asked");
  expect(find({ CC }).toolchain).toMatchObject({ sysroot: "/asked", kernelRoot: "/asked/usr/src/kernel" });
  expect(find({ CC, wp85_SYSROOT: "/set" }).toolchain.sysroot).toBe("/set");
  expect(find({ CC, wp85_SYSROOT: "/set", LEGATO_SYSROOT: "/first" }).toolchain.sysroot).toBe("/first");
});

test("definition files see the SDK's switches and the tools' choices", () => {
  const LEGATO_ROOT = fakeLegato('# comment\nexport LE_CONFIG_A=y\nLE_CONFIG_B="two words"\n');
  expect(find({ LEGATO_ROOT, LE_CONFIG_A: "n", CCACHE: "ccache", CC: "cc" }).variables).toMatchObject({
    LE_CONFIG_A: "y",
    LE_CONFIG_B: "two words",
    CC: "ccache cc",
    LEGATO_TARGET: "wp85",
    LEGATO_BUILD: join(LEGATO_ROOT, "build/wp85"),
  });
  expect(find({ VIRT_X86_CC: "a" }, "virt-x86").variables).toMatchObject({
    CC: "a",
    LEGATO_TARGET_SYMBOL: "virt_x86",
  });
});

test.for(["", "../up", "-i"])("'%s' is refused as a target", (target) => {
  expect(() => find({}, target)).toThrow("cannot name a target");
});

describe("mk toolchain", () => {
  const show = (env, ...args) => runTool("mk", ["toolchain", "-t", "wp85", ...args], { env });

  test("shows each tool and the variable that chose it", async () => {
    const WP85_CC = fakeCompiler("arm-gcc", "/sysroot");
    const { stdout, stderr, exitCode } = await show({ WP85_CC });
    expect({ stderr, exitCode }).toEqual({ stderr: "", exitCode: 0 });
    expect(stdout).toMatch(/^CC +\S+arm-gcc +WP85_CC$/m);
    expect(stdout).toMatch(/^sysroot +\/sysroot +gcc --print-sysroot$/m);
    expect(JSON.parse((await show({ WP85_CC }, "--json")).stdout).tools.CC.path).toBe(WP85_CC);
  });

  test("gives one error for a missing compiler, with the variables tried", async () => {
    const { stderr, exitCode } = await show({ WP85_TOOLCHAIN_PREFIX: "none-" });
    expect(exitCode).toBe(1);
    expect(stderr.match(/error:/g)).toHaveLength(1);
    expect(stderr).toContain("WP85_CC, wp85_CC, CC, WP85_TOOLCHAIN_DIR");
  });

  test("names a launcher that is not installed", async () => {
    expect(await show({ CCACHE: "no-such-cache" })).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining("cannot find the compiler launcher 'no-such-cache'"),
    });
  });

  test.for([{}, { CC: "gcc", WP85_TOOLCHAIN_PREFIX: "arm-" }])(
    "warns of the host's gcc under %o",
    async (env) => {
      expect(await show(env)).toMatchObject({
        exitCode: 0,
        stderr: expect.stringContaining("[host-compiler]"),
      });
    },
  );

  test("says what is wrong with LEGATO_ROOT", async () => {
    expect((await show({ LEGATO_ROOT: makeFolder() })).stderr).toContain("is not a Legato tree");
    expect((await show({ LEGATO_ROOT: fakeLegato() })).stderr).toContain("&& make wp85)'");
  });
});

import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { diskFiles } from "../../src/text/files.ts";
import { asCmake, asShell } from "../../src/toolchain/export.ts";
import { findToolchain } from "../../src/toolchain/find.ts";
import { pkgConfigVariables } from "../../src/toolchain/pkg-config.ts";
import { probeCompiler } from "../../src/toolchain/probe.ts";
import { toolchainProblems } from "../../src/toolchain/problems.ts";
import { buildIn, writeScript } from "../build/support.ts";
import { cleanEnv, makeFolder, runTool } from "../support/project.ts";
import { lacks } from "../support/tools.ts";

const ARM = "arm-linux-gnueabihf-";
const ODD_NAME = `it's "a" $root`;

function find(variables: Record<string, string>, target = "rpi") {
  const surroundings = { target, cwd: "/", variables: { ...cleanEnv, ...variables }, files: diskFiles() };
  return [findToolchain(surroundings), surroundings] as const;
}

describe("a sysroot", () => {
  test.for(["RPI_SYSROOT", "LEGATO_SYSROOT"])(
    "that is missing stops a build, and %s is named",
    (variable) => {
      const [toolchain, surroundings] = find({ RPI_CC: "gcc", [variable]: "/no/such/folder" });
      expect(toolchainProblems(toolchain, ["CC"], surroundings)).toMatchObject([
        { code: "missing-sysroot", severity: "error", message: expect.stringContaining(variable) },
      ]);
    },
  );

  test("that cannot link a program is one error of mk toolchain, and no settings are printed", async () => {
    const env = { RPI_CC: "gcc", RPI_SYSROOT: makeFolder() };
    const { exitCode, stdout, stderr } = await runTool(
      "mk",
      ["toolchain", "-t", "rpi", "--format", "shell"],
      { env },
    );
    expect([exitCode, stdout]).toEqual([1, ""]);
    expect(String(stderr).match(/^error:.*/gm)).toEqual([expect.stringMatching(/RPI_SYSROOT.*cannot link/)]);
  });

  test("is not blamed for a compiler that does not work", async () => {
    const RPI_CC = writeScript(makeFolder(), "cc", "echo no licence >&2; exit 1");
    expect(await probeCompiler(...find({ RPI_CC, RPI_SYSROOT: "/" }))).toMatchObject([
      { code: "missing-compiler", notes: [{ message: "no licence" }, {}] },
    ]);
  });

  test.skipIf(lacks(`${ARM}gcc`))("that the compiler passes over gets a warning", async () => {
    expect(
      await probeCompiler(...find({ RPI_TOOLCHAIN_PREFIX: ARM, RPI_SYSROOT: makeFolder() })),
    ).toMatchObject([{ code: "missing-sysroot", severity: "warning" }]);
  });
});

describe("pkg-config", () => {
  const settings = (variables: Record<string, string>, target?: string) => {
    const [toolchain, surroundings] = find(variables, target);
    return pkgConfigVariables(toolchain, surroundings.variables, surroundings.files);
  };

  test("is left alone for this machine, and where the user has aimed it", () => {
    expect(settings({ SYSROOT: "/s" }, "localhost")).toEqual({});
    expect(settings({ SYSROOT: "/s", PKG_CONFIG_LIBDIR: "/mine" })).toEqual({});
    expect(settings({ SYSROOT: "/s", PKG_CONFIG_PATH: "/s/lib:/mine" })).toEqual({});
    expect(settings({ SYSROOT: "/s", PKG_CONFIG_PATH: "/s/lib" }).PKG_CONFIG_SYSROOT_DIR).toBe("/s");
    expect(settings({ SYSROOT: "/s", PKG_CONFIG_SYSROOT_DIR: "" }).PKG_CONFIG_SYSROOT_DIR).toBe("");
  });

  test("looks under the name of a cross compiler that has no sysroot", () => {
    expect(settings({ TOOLCHAIN_PREFIX: "arm-linux-none-" }).PKG_CONFIG_LIBDIR).toMatch(
      /^\/usr\/lib\/arm-linux-none\/pkgconfig:/,
    );
  });

  test.skipIf(lacks("pkg-config"))(
    "answers a cross externalBuild from the sysroot, unless its command aims it",
    async () => {
      const cwd = makeFolder({
        "a.adef": "components: { ext }",
        "ext/Component.cdef": `externalBuild: {
        "pkg-config --cflags zlib"
        "PKG_CONFIG_PATH=$CURDIR pkg-config --cflags mine" }`,
        "ext/mine.pc": "Name: m\nDescription: m\nVersion: 1\nCflags: -I/mine\n",
        "root/usr/lib/arm-linux-gnueabihf/pkgconfig/zlib.pc":
          "Name: z\nDescription: z\nVersion: 9\nCflags: -I/opt/z\n",
      });
      const { stderr } = await buildIn(cwd, ["mkapp", "-t", "rpi", "a.adef"], {
        RPI_CC: "gcc",
        RPI_SYSROOT: "root",
      });
      expect(stderr).toContain(`-I${cwd}/root/opt/z`);
      expect(stderr).toContain("-I/mine");
    },
  );
});

describe("the settings for a third-party library", () => {
  const odd = () => find({ RPI_CC: "gcc -DA=1", RPI_SYSROOT: `/${ODD_NAME}`, CFLAGS: "-O1" });

  test("reach a shell as they are", async () => {
    const [toolchain, surroundings] = odd();
    const script = `${asShell(toolchain, "arm-linux", surroundings)}
      eval "set -- $CFLAGS"; printf '%s\\n' "$@" "\${CC##*/}" "$PKG_CONFIG_SYSROOT_DIR" "$CONFIGURE_FLAGS"`;
    expect((await execa("sh", ["-c", script])).stdout.split("\n")).toEqual([
      ...[`--sysroot=/${ODD_NAME}`, "-O1", "gcc -DA=1", `/${ODD_NAME}`, "--host=arm-linux"],
    ]);
  });

  test.skipIf(lacks("cmake"))("reach CMake as they are", async () => {
    const [toolchain, surroundings] = odd();
    const shown = ["CMAKE_SYSROOT", "CMAKE_C_FLAGS_INIT", "CMAKE_SYSTEM_PROCESSOR"].map(
      (name) => `message("$\{${name}}")`,
    );
    const cwd = makeFolder({ "t.cmake": asCmake(toolchain, "arm-linux", surroundings) + shown.join("\n") });
    expect((await execa("cmake", ["-P", "t.cmake"], { cwd })).stderr).toBe(`/${ODD_NAME}\n-DA=1\narm`);
  });
});

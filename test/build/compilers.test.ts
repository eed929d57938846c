import { chmodSync, readFileSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { prebuiltLegato } from "../support/prebuilt-legato.ts";
import { makeFolder } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { buildIn, SMALL_APP, writeScript } from "./support.ts";

test.skipIf(lacks("clang"))(
  "a new compiler behind an unchanged wrapper compiles everything again",
  async () => {
    const folder = makeFolder({ ...SMALL_APP, wrapper: '#!/bin/sh\nexec "$(dirname "$0")/inner" "$@"\n' });
    chmodSync(join(folder, "wrapper"), 0o755);
    const buildWith = async (compiler: string) => {
      const { stdout: path } = await execa("sh", ["-c", `command -v ${compiler}`]);
      rmSync(join(folder, "inner"), { force: true });
      symlinkSync(realpathSync(path), join(folder, "inner"));
      return buildIn(folder, ["mkcomp", "part"], {
        ...(await prebuiltLegato()),
        CC: join(folder, "wrapper"),
      });
    };
    expect(await buildWith("gcc")).toMatchObject({ exitCode: 0 });
    expect((await buildWith("clang")).ran).toContain("Compiling part/part.c");
  },
);

test("a program that is no compiler is refused by name", async () => {
  const { exitCode, stderr } = await buildIn(makeFolder(SMALL_APP), ["mkcomp", "part"], { CC: "true" });
  expect(exitCode).toBe(1);
  expect(stderr).toContain("'true' does not answer as gcc and clang do");
});

test("a compiler gets our settings for malloc, except those that the user has made", async () => {
  const folder = makeFolder(SMALL_APP);
  const CC = writeScript(folder, "cc", 'echo "$GLIBC_TUNABLES $MALLOC_TOP_PAD_" > seen; exec gcc "$@"');
  const env = { ...(await prebuiltLegato()), CC, MALLOC_TOP_PAD_: "4096" };
  expect(await buildIn(folder, ["mkcomp", "part"], env)).toMatchObject({ exitCode: 0 });
  expect(readFileSync(join(folder, "seen"), "utf8")).toBe("glibc.malloc.hugetlb=1 4096\n");
});

test("quotes and commas may stand in the names of sources and of the library folder", async () => {
  const folder = makeFolder({
    "part/Component.cdef": `sources: { "bob's (a,b).c" }`,
    "part/bob's (a,b).c": '#include "legato.h"\nCOMPONENT_INIT { puts(STRINGIZE(LE_FILENAME)); exit(0); }\n',
  });
  const { exitCode, stderr } = await buildIn(folder, ["mkexe", "-o", "bin/program", "-l", "a,b", "part"]);
  expect(exitCode, stderr).toBe(0);
  expect((await execa(join(folder, "bin/program"))).stdout).toBe("bob_s _a_b_.c");
});

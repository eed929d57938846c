import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { compilers } from "../runtime/support.ts";
import { prebuiltLegato } from "../support/prebuilt-legato.ts";
import { cleanEnv, makeFolder, writeFiles } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { buildIn, digestOf, INCLUDES, SMALL_APP, writeScript } from "./support.ts";

const FILES = {
  ...SMALL_APP,
  "s.sdef": "apps: { small }\n",
  "part/Component.cdef": "sources: { part.c }\ncflags: { -I$CURDIR/../include }\n",
  "include/where.h": "static inline const char* Where(void) { return __FILE__; }\n",
  "part/part.c": `${INCLUDES}#include "where.h"\nCOMPONENT_INIT { puts(__FILE__ __DATE__ __TIME__); puts(Where()); }\n`,
};

const ODD_NAME = `a b'c"d:é$x`;

test("a bundle and its debug files are the same in any folder, under any umask and -j", async () => {
  const results = [];
  for (const [name, umask, ...args] of [
    ["plain", "022", "-j", "1"],
    [ODD_NAME, "077", "-w", makeFolder()],
  ]) {
    const cwd = join(makeFolder(), name);
    writeFiles(cwd, { ...FILES, "part/Component.cdef": "sources: { part.c }\n" });
    const command = [packagePath("bin/mksys"), "s.sdef", "-i", "include", "-d", "debug", ...args];
    const env = { ...cleanEnv, MK_CACHE_DIR: makeFolder() };
    await execa("sh", ["-c", `umask ${umask}; exec "$@"`, "sh", ...command], { cwd, env, extendEnv: false });
    const debugFiles = readdirSync(join(cwd, "debug"), { recursive: true })
      .map(String)
      .filter((path) => path.endsWith(".debug"));
    results.push([
      digestOf(cwd, "s.localhost.update"),
      ...debugFiles.sort().map((path) => path + digestOf(cwd, "debug", path)),
    ]);
  }
  expect(results[0]).toHaveLength(4);
  expect(results[1]).toEqual(results[0]);
});

test("a second checkout compiles nothing, and mkapp builds the app that mksys does", async () => {
  const [first, second] = [makeFolder(FILES), makeFolder(FILES)];
  await buildIn(first, ["mksys", "s.sdef"]);
  const { ran } = await buildIn(second, ["mksys", "s.sdef"]);
  expect(ran).toEqual(["Generating the interfaces of part", "Writing s.localhost.update"]);
  expect(digestOf(second, "s.localhost.update")).toBe(digestOf(first, "s.localhost.update"));

  await buildIn(makeFolder(), ["mkapp", join(second, "small.adef"), "-o", second, "-C", "-DUNUSED"]);
  const section = "_build_s/localhost/app/small/small.localhost.update";
  expect(digestOf(second, "small.localhost.update")).toBe(digestOf(first, section));
});

test("a path that a flag puts in the program is not taken from another checkout", async () => {
  const files = {
    "part/Component.cdef": "sources: { part.c }\ncflags: { -DHOME=$CURDIR }\n",
    "part/part.c": `${INCLUDES}COMPONENT_INIT { puts(STRINGIZE(HOME)); }\n`,
  };
  for (const folder of [makeFolder(files), makeFolder(files)]) {
    await buildIn(folder, ["mkcomp", "part"]);
    expect(readFileSync(join(folder, "libComponent_part.so"), "latin1")).toContain(folder);
  }
});

test.skipIf(compilers.checked === "gcc")(
  "under a sanitizer, a second checkout compiles its own sources, but not the built-in SDK",
  async () => {
    const build = () => buildIn(makeFolder(SMALL_APP), ["mkcomp", "part"], { CC: compilers.checked });
    await build();
    const { ran } = await build();
    expect(ran).toContain("Compiling part/part.c");
    expect(ran.filter((title) => title.includes("mktools/runtime"))).toEqual([]);
  },
);

test("SOURCE_DATE_EPOCH sets the date that programs see", async () => {
  const folder = makeFolder(FILES);
  await buildIn(folder, ["mkcomp", "part"], { ...(await prebuiltLegato()), SOURCE_DATE_EPOCH: "86400" });
  expect(readFileSync(join(folder, "libComponent_part.so"), "latin1")).toContain("part/part.cJan  2 1970");
  expect((await buildIn(folder, ["mkcomp", "part"], { SOURCE_DATE_EPOCH: "today" })).codes).toEqual([
    "error bad-option",
  ]);
});

const AS_GCC_4 = `case "$*" in
  *-ffile-prefix-map*) echo "unknown option" >&2; exit 1 ;;
  *"-v -E"*) gcc "$@" 2>&1 | sed 's/^gcc version .*/gcc version 4.9.1/' >&2 ;;
  *) exec gcc "$@" ;;
esac`;

for (const compiler of ["old gcc", "clang"]) {
  test.skipIf(compiler === "clang" && lacks("clang"))(
    `${compiler} leaves no folder in a program either`,
    async () => {
      const CC = compiler === "clang" ? compiler : writeScript(makeFolder(), "cc", AS_GCC_4);
      const folder = makeFolder(FILES);
      expect((await buildIn(folder, ["mkcomp", "part", "-C", "-g"], { CC })).exitCode).toBe(0);
      const library = readFileSync(join(folder, "libComponent_part.so"), "latin1");
      expect(library).toContain("part/part.c");
      for (const place of [folder, packagePath()]) expect(library).not.toContain(place);
    },
  );
}

test("the precompiled start of legato.h changes no byte, and gives way to a source's own macros and headers", async () => {
  const plain = Array.from({ length: 4 }, (_, n) => [
    `part/f${n}.c`,
    `// Plain.\n${INCLUDES}int F${n}(int c) { assert(c); return isalpha(c); }\n`,
  ]);
  const files = {
    ...Object.fromEntries(plain),
    "part/Component.cdef":
      "sources: { f0.c f1.c f2.c f3.c own.c }\nrequires: { component: { macro header } }\n",
    "part/own.c": `#define NDEBUG\n${INCLUDES}COMPONENT_INIT { assert(undeclared); }\n`,
    "macro/Component.cdef": "sources: { macro.c }\ncflags: { -DNDEBUG }\n",
    "macro/macro.c": `${INCLUDES}COMPONENT_INIT { assert(undeclared); }\n`,
    "header/Component.cdef": "sources: { header.c }\ncflags: { -I$CURDIR }\n",
    "header/mntent.h": "#define SHADOWED 1\n",
    "header/header.c": `${INCLUDES}COMPONENT_INIT { exit(SHADOWED); }\n`,
  };
  const digests = [];
  // A launcher turns precompiling off. The unused macro keeps the second build from finding the first in the cache.
  const sdk = await prebuiltLegato();
  for (const env of [sdk, { ...sdk, CCACHE: "env" }]) {
    const folder = makeFolder(files);
    const { ran, stderr, exitCode } = await buildIn(
      folder,
      ["mkcomp", "part", "-C", `-g -O2 -DUNUSED${digests.length}`],
      env,
    );
    expect(exitCode, stderr).toBe(0);
    expect(ran.includes("Precompiling legato.h")).toBe(digests.length === 0);
    digests.push(["part", "macro", "header"].map((name) => digestOf(folder, `libComponent_${name}.so`)));
  }
  expect(digests[0]).toEqual(digests[1]);
});

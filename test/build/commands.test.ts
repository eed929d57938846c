import { existsSync, readdirSync, readFileSync, readlinkSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { contentsOf } from "../support/contents.ts";
import { makeFolder, runTool, writeFiles } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { buildIn, digestOf, INCLUDES, SMALL_APP } from "./support.ts";

test("mkexe's program runs as it is, with loose sources, sub-components, headers, pools and split flags", async () => {
  const folder = makeFolder({
    "loose.c": '#include "legato.h"\nCOMPONENT_INIT { puts(WORDS); exit(0); }\n',
    "top/Component.cdef": "sources: { top.c }\nrequires: { component: { sub } }\npools: { Things = 7 }\n",
    "top/top.c": `${INCLUDES}#include "sub.h"\nCOMPONENT_INIT { printf("%d\\n", Twice(LE_MEM_BLOCKS(Things, 1))); }\n`,
    "sub/Component.cdef": "sources: { sub.c }\nprovides: { headerDir: { $CURDIR/public } }\n",
    "sub/public/sub.h": "LE_SHARED int Twice(int);\n",
    "sub/sub.c": `${INCLUDES}#include "sub.h"\nint Twice(int n) { return 2 * n; }\nCOMPONENT_INIT { }\n`,
  });
  const { exitCode, stderr } = await buildIn(folder, [
    "mkexe",
    "-o",
    "out/x",
    "top",
    "loose.c",
    `--cflags=-O1 '-DWORDS="a b"'`,
  ]);
  expect(exitCode, stderr).toBe(0);
  expect((await execa(join(folder, "out/x"))).stdout).toBe("14\na b");
});

test("-g compiles nothing, and leaves a compile_commands.json that works", async () => {
  const folder = makeFolder(SMALL_APP);
  expect((await buildIn(folder, ["mkapp", "small.adef", "-g", "-w", "w"])).ran).toEqual([
    "Generating the interfaces of part",
  ]);
  expect(existsSync(join(folder, "w/app/small/staging/root.cfg"))).toBe(true);
  const [entry, ...others] = JSON.parse(readFileSync(join(folder, "w/compile_commands.json"), "utf8"));
  expect([entry.file, others]).toEqual([join(folder, "part/part.c"), []]);
  await execa(entry.arguments[0], [...entry.arguments.slice(1), "-fsyntax-only"], { cwd: entry.directory });
});

test("warnings are shown again, and --explain names the file that changed", async () => {
  const source = `#include "note.h"\n${SMALL_APP["part/part.c"]}`;
  const folder = makeFolder({
    ...SMALL_APP,
    "part/part.c": source,
    "part/note.h": "#warning mind the gap\n",
  });
  const args = ["small.adef", "-C", "-Wno-error", "--explain"];
  await runTool("mkapp", args, { cwd: folder });
  expect(await runTool("mkapp", args, { cwd: folder })).toMatchObject({
    stdout: "small.localhost.update is up to date",
    stderr: expect.stringContaining("mind the gap"),
  });
  writeFiles(folder, { "part/note.h": "" });
  const { stderr } = await runTool("mkapp", args, { cwd: folder });
  expect(stderr).toContain("Compiling part/part.c: part/note.h changed");
  expect(stderr).not.toContain("Linking");
});

test("bundled files get their modes, with links followed and odd names kept", async () => {
  const folder = makeFolder({
    "a.adef": "bundles: { file: { [x] tool /bin/ [rw] tool /notes } dir: { data /share } }\n",
    tool: "t",
    "data/it's a: $file": "d",
  });
  symlinkSync("../tool", join(folder, "data/link"));
  await buildIn(folder, ["mkapp", "a.adef", "-a", '1"', "-a", "b"]);
  expect((await contentsOf(join(folder, "a.localhost.update"))).a).toMatchObject({
    header: { version: '1"b' },
    "/read-only/bin/tool": `751 ${digestOf(folder, "tool")}`,
    "/writeable/notes": `646 ${digestOf(folder, "tool")}`,
    "/read-only/share/link": `644 ${digestOf(folder, "tool")}`,
    "/read-only/share/it's a: $file": expect.stringMatching(/^644/),
  });
  symlinkSync(".", join(folder, "data/loop"));
  expect((await buildIn(folder, ["mkapp", "a.adef"])).codes).toEqual(["error cannot-bundle"]);
});

test("a preloaded app is linked but not shipped, and a wrong pin or size keeps the last bundle", async () => {
  const pin = "0".repeat(32);
  const folder = makeFolder({
    "s.sdef": `apps: { a { preloaded: ${pin} } b }\n`,
    "a.adef": "",
    "b.adef": "",
  });
  expect((await buildIn(folder, ["mksys", "s.sdef"])).codes).toEqual(["warning preloaded-hash-mismatch"]);
  expect(Object.keys(await contentsOf(join(folder, "s.localhost.update")))).toEqual(["system", "b"]);
  const before = digestOf(folder, "s.localhost.update");
  writeFiles(folder, { "b.adef": "version: 2\n" });
  expect((await buildIn(folder, ["mksys", "s.sdef", "--strict"])).codes).toEqual([
    "error preloaded-hash-mismatch",
  ]);
  const tooLarge = await buildIn(folder, [
    "mksys",
    "s.sdef",
    "--allow",
    "preloaded-hash-mismatch",
    "--max-size",
    "1K",
  ]);
  expect(tooLarge).toMatchObject({ exitCode: 1, codes: ["error too-large"] });
  expect(digestOf(folder, "s.localhost.update")).toBe(before);
});

test("an external build feeds its users, and runs again only once something has changed", async () => {
  const folder = makeFolder({
    ...SMALL_APP,
    "part/Component.cdef": "sources: { part.c }\nrequires: { component: { outer } }\n",
    "part/part.c": `${INCLUDES}#include "made.h"\nCOMPONENT_INIT { printf("%d", Made()); exit(0); }\n`,
    "outer/Component.cdef": `externalBuild: {
      "echo 'int Made(void);' > made.h"
      "$CC $\${CFLAGS} -shared -fPIC $CURDIR/made.c -o libmade.so"
    }
    provides: { lib: { $BUILDDIR/libmade.so } }
    bundles: { file: { $BUILDDIR/libmade.so /lib/ } }`,
    "outer/made.c": "#include <value.h>\nint Made(void) { return VALUE; }\n",
    "value.h": "#define VALUE 1\n",
  });
  const run = async () => (await execa(join(folder, "w/app/small/staging/read-only/bin/small"))).stdout;
  const rebuild = () => buildIn(folder, ["mkapp", "small.adef", "-w", "w"]);
  expect(await rebuild()).toMatchObject({ exitCode: 0, codes: [] });
  expect(await run()).toBe("1");
  await rebuild();
  expect((await rebuild()).ran).toEqual([]);
  writeFiles(folder, { "value.h": "#define VALUE 2\n" });
  await rebuild();
  expect(await run()).toBe("2");
});

test("an external build and its users' flags work in an oddly named folder", async () => {
  const cwd = join(makeFolder(), `a b'c"d:é$x`);
  writeFiles(cwd, {
    ...SMALL_APP,
    "maker/answer.in": "#define ANSWER 42\n",
    "maker/Component.cdef": `externalBuild: { "cp $CURDIR/answer.in '$BUILDDIR'/answer.h" }`,
    "part/inc/own.h": '#include "answer.h"\n',
    "part/Component.cdef": `sources: { part.c } cflags: { "-I$CURDIR/inc" -I$BUILDDIR }
      requires: { component: { maker } }`,
    "part/part.c": `${INCLUDES}#include "own.h"\nCOMPONENT_INIT { exit(ANSWER); }\n`,
  });
  const { exitCode, stderr } = await buildIn(cwd, ["mkapp", "small.adef"]);
  expect(exitCode, stderr).toBe(0);
});

test("a symbol that nothing defines is named with its component, and a weak one is not", async () => {
  const folder = makeFolder({
    ...SMALL_APP,
    "part/part.c": `${INCLUDES}void Absent(void), Later(void);\nvoid Dead(void) { Later(); }\n__attribute__((weak)) void Optional(void);\nCOMPONENT_INIT { Optional(); Absent(); }\n`,
  });
  const { exitCode, codes, stderr } = await buildIn(folder, ["mkapp", "small.adef"]);
  expect({ exitCode, codes }).toEqual({
    exitCode: 1,
    codes: ["error undefined-symbol", "warning undefined-symbol"],
  });
  expect(stderr).toContain("component 'part' uses 'Absent'");
  expect(existsSync(join(folder, "small.localhost.update"))).toBe(false);

  writeFiles(folder, {
    "absent.c": "void Absent(void) { }\nvoid Later(void) { }\n",
    "small.adef": `${SMALL_APP["small.adef"]}bundles: { file: { libabsent.so /lib/ } }`,
  });
  await execa("gcc", ["-shared", "-fPIC", "absent.c", "-o", "libabsent.so"], { cwd: folder });
  expect(await buildIn(folder, ["mkapp", "small.adef"])).toMatchObject({ exitCode: 0, codes: [] });
});

test("a library that is linked from the project must be bundled or required", async () => {
  const folder = makeFolder({
    ...SMALL_APP,
    "vendor.c": "void Vendor(void) { }\n",
    "part/Component.cdef": "sources: { part.c }\nldflags: { -L$CURDIR/.. -lvendor -lm }\n",
    "part/part.c": `${INCLUDES}void Vendor(void);\nCOMPONENT_INIT { Vendor(); }\n`,
  });
  await execa("gcc", ["-shared", "-fPIC", "vendor.c", "-o", "libvendor.so"], { cwd: folder });
  const codesWith = async (text: string) => {
    writeFiles(folder, { "small.adef": SMALL_APP["small.adef"] + text });
    return (await buildIn(folder, ["mkapp", "small.adef"])).codes;
  };
  expect(await codesWith("")).toEqual(["warning unbundled-library"]);
  expect(await codesWith("bundles: { file: { libvendor.so /lib/ } }")).toEqual([]);
  expect(await codesWith("requires: { file: { /usr/lib/libvendor.so /lib/ } }")).toEqual([]);
});

test("apps that differ only in name get different md5s", async () => {
  const folder = makeFolder({
    ...SMALL_APP,
    "twin.adef": SMALL_APP["small.adef"],
    "s.sdef": "apps: { small twin }",
  });
  await buildIn(folder, ["mksys", "s.sdef", "-L", "-Wl,--gc-sections"]);
  const linkOf = (app: string) => readlinkSync(join(folder, "_build_s/localhost/staging/apps", app));
  expect(linkOf("twin")).not.toBe(linkOf("small"));
});

test("a bundled folder that holds the bundle ships without it", async () => {
  const folder = makeFolder({ "all.adef": "bundles: { dir: { . /all } }" });
  await buildIn(folder, ["mkapp", "all.adef", "-b"]);
  const first = digestOf(folder, "all.localhost.update");
  await buildIn(folder, ["mkapp", "all.adef", "-b"]);
  expect(digestOf(folder, "all.localhost.update")).toBe(first);

  writeFileSync(Buffer.concat([Buffer.from(folder), Buffer.from("/été", "latin1")]), "");
  expect((await buildIn(folder, ["mkapp", "all.adef"])).stderr).toContain("has a name that is not UTF-8");
});

test.skipIf(lacks("g++"))("C++ sources get -X and the C++ library", async () => {
  const folder = makeFolder({
    "part/Component.cdef": "sources: { part.cpp }\n",
    "part/part.cpp": `${INCLUDES}#include <string>\nCOMPONENT_INIT { puts(std::to_string(COUNT).c_str()); exit(0); }\n`,
  });
  await buildIn(folder, ["mkexe", "-o", "x", "part", "-X", "-DCOUNT=3", "-C", "-DCOUNT=4"]);
  expect((await execa(join(folder, "x"))).stdout).toBe("3");
});

test.for([
  [["mksys", "s.sdef", "-T", "rtos"], /not for an RTOS/],
  [["mksys", "a.adef"], /must end in .sdef. Use mkapp/],
  [["mk", "build", "a.adef"], /mksys for a system, or mkapp/],
  [["mkapp", "a.adef", "-j", "many"], /whole number/],
  [["mkapp", "a.adef", "-K", "key"], /signing is off/],
  [["mkapp", "a.adef", "-C", "'open"], /quote is not closed/],
  [["mkapp", "missing.adef"], /does not exist/],
] as const)("%j is refused", async ([[tool, ...args], message]) => {
  const folder = makeFolder({ "a.adef": "" });
  expect(await runTool(tool, args, { cwd: folder })).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(message),
  });
  expect(readdirSync(folder)).toEqual(["a.adef"]);
});

test("mk cache shows and clears the cache", async () => {
  const options = {
    cwd: makeFolder({ "a.adef": "" }),
    env: { MK_CACHE_DIR: makeFolder({ "not ours": "" }), MK_CACHE_SIZE: "5M" },
  };
  const ask = async (...args: string[]) =>
    JSON.parse(String((await runTool("mk", ["cache", ...args, "--json"], options)).stdout));
  await runTool("mkapp", ["a.adef"], options);
  expect((await ask()).entries).toBeGreaterThan(0);
  expect(await ask("clear")).toEqual({
    folder: options.env.MK_CACHE_DIR,
    entries: 0,
    bytes: 0,
    limit: 5 * 1024 * 1024,
  });
  expect(readdirSync(options.env.MK_CACHE_DIR)).toEqual(["not ours"]);
});

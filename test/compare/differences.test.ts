import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Inspector } from "../../src/bundle/contents/inspector.ts";
import { hexDigest } from "../../src/bundle/format/digest.ts";
import { dataEntry, type Entry } from "../../src/bundle/format/entry.ts";
import { withSpool } from "../../src/bundle/format/output-files.ts";
import { type Staged, stageApp, stageSystem } from "../../src/bundle/format/stage.ts";
import { writePack } from "../../src/bundle/format/write-pack.ts";
import { differencesBetween } from "../../src/compare/differences.ts";
import { readGenerated } from "../../src/compare/generated-facts.ts";
import { inMemory } from "../../src/host/content.ts";
import { makeFolder } from "../support/project.ts";

const folder = makeFolder();
const app = (...entries: Entry[]) => stageApp({ name: "a", version: "", legatoVersion: "x", entries });
const config = (text: string) => [app(dataEntry("root.cfg", `{ ${text} }`))];

function system(linked: Staged, ...shipped: Staged[]) {
  const apps = new Map([["a", linked.header.md5]]);
  return [stageSystem({ name: "s", legatoVersion: "x", apps, entries: [] }), ...shipped];
}

function library(source: string, ...flags: string[]) {
  execFileSync("gcc", ["-shared", "-x", "c", "-", "-o", "lib.so", ...flags], { cwd: folder, input: source });
  return readFileSync(join(folder, "lib.so"));
}

async function differing(original: Staged[], ours: Staged[], copied: Buffer[] = [], work = [{}, {}]) {
  const paths = ["original", "ours"].map((name) => join(folder, name));
  await writePack(paths[0], original);
  await writePack(paths[1], ours);
  return withSpool(paths[0], async (spool) => {
    const bundles = await new Inspector(spool).inspectAll(paths);
    const [theirs, mine] = bundles.map((bundle, at) => ({ bundle, ...readGenerated(makeFolder(work[at])) }));
    const hashes = new Set(copied.map((bytes) => hexDigest("md5", inMemory(bytes))));
    const setting = { copied: hashes, buildFolders: ["/scratch"] };
    return differencesBetween(theirs, mine, setting).map(({ section, what }) => `${section}: ${what}`);
  });
}

test.for([
  ['"n" [1]', '"n" "1"', ["n"]],
  ['"a" [1] "b" [2] "requires" { }', '"b" [2] "a" [1]', []],
  ['"groups" { "www" { } }', '"groups" { }', ["groups/www"]],
  ['"procs" { "p" [1] "q" [1] }', '"procs" { "q" [1] "p" [1] }', ["procs in order"]],
  [
    '"bundles" { "files" { "0" { "src" "x" } "1" { "src" "y" } } }',
    '"bundles" { "files" { "0" { "src" "y" } "1" { "src" "x" } } }',
    [],
  ],
  ['"bundles" { "files" { "0" { "src" "x" } } }', "", ['bundles/files { src="x" }']],
] as const)("the config %s beside %s differs in %j", async ([original, ours, expected]) => {
  expect(await differing(config(original), config(ours))).toEqual(
    expected.map((what) => `app a: root.cfg: ${what}`),
  );
});

test("a file's mode counts", async () => {
  expect(await differing([app(dataEntry("x", "", 0o644))], [app(dataEntry("x", "", 0o755))])).toEqual([
    "app a: x",
  ]);
});

test("an app's hash counts only if the app is left out, and a missing section is one difference", async () => {
  const [first, second] = [config('"a" [1] "b" [2]')[0], config('"b" [2] "a" [1]')[0]];
  expect(await differing(system(first, first), system(second, second))).toEqual([]);
  expect(await differing(system(first), system(second))).toEqual(["system: apps/a"]);
  expect(await differing([first], system(first, first))).toEqual(["system: the section"]);
});

test("compiled code may differ, but not in its protocols, exports or needs; ready-made code may not", async () => {
  const [one, two] = ["1", "2"].map((digit) => library(`const char id[] = "${digit.repeat(32)}";`));
  const more = library(`const char id[] = "${"1".repeat(32)}"; int more;`, "-Wl,--no-as-needed", "-lresolv");
  const as = (path: string, bytes: Buffer) => [app(dataEntry(path, bytes))];
  const component = "libComponent_c.so";
  expect(await differing(as("libz.so", one), as("libz.so", two))).toEqual([]);
  expect(await differing(as("libz.so", one), as("libz.so", two), [two])).toEqual(["app a: libz.so"]);
  expect(await differing(as(component, one), as(component, two))).toEqual(
    ["1", "2"].map((digit) => `app a: protocol ${digit.repeat(32)}`),
  );
  expect(await differing(as(component, one), as(component, more))).toEqual([
    `app a: ${component}: symbol more`,
    "app a: library libresolv.so.2",
  ]);
  const generated = [{ "api/t_client.c.o": library("int more;", "-c") }, {}];
  expect(await differing(as(component, more), as(component, one), [], generated)).toEqual([]);
  expect(await differing(as("libz.so", more), as("libz.so", one))).toEqual(["app a: libz.so: symbol more"]);
});

test("message sizes and service names count, as any release's tools write them", async () => {
  const hash = "1".repeat(32);
  const built = [app(dataEntry("libComponent_c.so", library(`const char id[] = "${hash}";`)))];
  const start = (name: string) => ({
    "app/a/src/x/_main.c": `const char* _c_t_ServiceInstanceName = "${name}";`,
  });
  const old = {
    "api/t_messages.h": `#define PROTOCOL_ID_STR "${hash}"\n#define _MAX_MSG_SIZE 12`,
    ...start("t"),
  };
  const recent = (size: number, name: string) => ({
    "c/t_common.h": `#define IFGEN_T_PROTOCOL_ID "${hash}"\n#define IFGEN_T_MSG_SIZE ${size}`,
    ...start(name),
  });
  expect(await differing(built, built, [], [old, recent(12, "t")])).toEqual([]);
  expect(await differing(built, built, [], [old, recent(16, "u")])).toEqual([
    `app a: protocol ${hash}`,
    "app a: x: service name of c_t",
  ]);
});

test("so does what the loader and the kernel read, but no folder of the build", async () => {
  const as = (path: string, ...args: Parameters<typeof library>) => [app(dataEntry(path, library(...args)))];
  const plain = as("x", "");
  expect(await differing(plain, as("x", "", "-Wl,-rpath,/scratch/lib"))).toEqual([]);
  expect(await differing(plain, as("x", "", "-Wl,-rpath,/opt,-z,execstack"))).toEqual([
    "app a: x: run path",
    "app a: x: stack",
  ]);
  const module = (kernel: string) => {
    return as("m.ko", `char info[] __attribute__((section(".modinfo"))) = "vermagic=${kernel}";`, "-c");
  };
  expect(await differing(module("3"), module("4"))).toEqual(
    ["3", "4"].map((it) => `app a: m.ko: vermagic=${it}`),
  );
});

test("so does the order in which apps start", async () => {
  const listing = (text: string) => {
    const entries = [dataEntry("config/apps.cfg", `{ ${text} }`)];
    return [stageSystem({ name: "s", legatoVersion: "x", apps: new Map(), entries })];
  };
  expect(await differing(listing('"a" { } "b" { }'), listing('"b" { } "a" { }'))).toEqual([
    "system: config/apps.cfg: apps in order",
  ]);
});

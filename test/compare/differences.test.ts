import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { hexDigest } from "../../src/bundle/digest.ts";
import { dataEntry, type Entry } from "../../src/bundle/entry.ts";
import { Inspector } from "../../src/bundle/inspect.ts";
import { withSpool } from "../../src/bundle/output.ts";
import { type Staged, stageApp, stageSystem } from "../../src/bundle/stage.ts";
import { writePack } from "../../src/bundle/write.ts";
import { differencesBetween } from "../../src/compare/differences.ts";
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

async function differing(original: Staged[], ours: Staged[], copied: Buffer[] = []) {
  const paths = ["original", "ours"].map((name) => join(folder, name));
  await writePack(paths[0], original);
  await writePack(paths[1], ours);
  return withSpool(paths[0], async (spool) => {
    const [theirs, mine] = await new Inspector(spool).inspectAll(paths);
    const hashes = new Set(copied.map((bytes) => hexDigest("md5", inMemory(bytes))));
    return differencesBetween(theirs, mine, hashes).map(({ section, what }) => `${section}: ${what}`);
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
  expect(await differing(as(component, one), as(component, more))).toEqual(["app a: library libresolv.so.2"]);
  expect(await differing(as("libz.so", more), as("libz.so", one))).toEqual(["app a: libz.so: symbol more"]);
});

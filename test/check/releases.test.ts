import { expect, test } from "vitest";
import type { Release } from "../../src/toolchain/release.ts";
import { standInLegato } from "../support/stand-in-legato.ts";
import { checkExample } from "./support.ts";

const codesOn = async (release: Release, example: string) => {
  return (await checkExample(`env: LEGATO_ROOT=${standInLegato(release)}\n${example}`)).codes;
};
const module = (more = "") => `// m.mdef\npreBuilt: { $CURDIR/m.ko } ${more}\n// m.ko\n`;

test.for([
  ["17.08", "17.10", "// s.sdef\nexternalWatchdogKick: 1000"],
  ["18.03", "18.05", module("load: manual")],
  ["18.03", "18.05", module("scripts: { install: $CURDIR/m.ko }")],
  ["18.03", "18.05", `// a.adef\nrequires: { kernelModules: { m } }\n${module()}`],
  ["18.06", "18.08", `// s.sdef\nkernelModules: { m [optional] }\n${module()}`],
  ["18.08", "18.09", "// a.adef\nrequires: { dir: { [rw] /home/root/x / } }"],
  ["18.09", "18.10", "// s.sdef\napps: { light { preloaded: anyVersion } }"],
  ["19.02", "19.04", "// s.sdef\napps: { light { maxStackBytes: 64K } }"],
] as const)("%s refuses what came with %s: %j", async ([before, since, example]) => {
  expect(await codesOn(before, example)).toEqual(["needs-later-release"]);
  expect(await codesOn(since, example)).toEqual([]);
});

test("a whole /legato can be required until 18.09", async () => {
  const example = "// a.adef\nrequires: { dir: { /legato / } }";
  expect(await codesOn("18.08", example)).toEqual([]);
  expect(await codesOn("18.09", example)).toEqual(["invalid-path"]);
});

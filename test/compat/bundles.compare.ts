import { basename } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { inputs, LENIENT, runWith } from "./tools.ts";

async function differencesIn(file: string, ...flags: string[]) {
  const args = ["compare", file, "--json", ...LENIENT, ...flags];
  const { stdout, all } = await runWith("ours", "mktools", args, inputs);
  const { original, mktools, differences } = JSON.parse(stdout);
  expect([original.succeeded, mktools.succeeded], all).toEqual([true, true]);
  return differences;
}

test.for([
  ["bank.sdef"],
  ["bank.sdef", "-d", "debug"],
  ["vault.adef", "-i", "interfaces", "-a", "rc1"],
  [packagePath("samples/hello/hello.adef")],
])("both tools give the same bundle for %j", async ([file, ...flags]) => {
  expect(await differencesIn(file, ...flags)).toEqual([]);
});

test("the building sample differs only in the hash of the app that it leaves out", async () => {
  const differences = await differencesIn(packagePath("samples/building/building.sdef"));
  expect(differences.map(({ what }) => basename(what)).filter((name) => name !== "weatherHistory")).toEqual(
    [],
  );
});

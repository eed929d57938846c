import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { adopt } from "../../src/adopt/adopt.ts";
import { packagePath } from "../../src/host/locations.ts";
import { makeTree } from "../adopt/tree.ts";
import { makeFolder, runTool } from "../support/project.ts";

// The tree's own tools are ours here, with one variable set that a definition can tell them apart by.
const root = makeTree(`echo "$(ifgen) $*" > "$LOG"
[ -z "$REFUSE" ] || { echo "$REFUSE"; exit 1; }
MAKER=original exec "${packagePath("bin")}/$(basename "$0")" "$@"`);

async function compare(adef: string, args: string[] = [], variables = {}) {
  const cwd = makeFolder({
    "a.adef": adef,
    "data/original": "1",
    "data/ours": "2",
    "mktools.json": '{ "interfaceSearch": ["data"] }',
  });
  const [TMPDIR, LOG] = [makeFolder(), join(makeFolder(), "log")];
  const env = { LEGATO_ROOT: root, MAKER: "ours", TMPDIR, LOG, ...variables };
  const result = await runTool("mk", ["compare", "a.adef", ...args], { cwd, env });
  expect([readdirSync(cwd), readdirSync(TMPDIR)]).toEqual([["a.adef", "data", "mktools.json"], []]);
  return { ...result, log: () => readFileSync(LOG, "utf8") };
}

test("in an adopted tree, it gives Legato's tools the flags that they know, and prints both times", async () => {
  await adopt({ cwd: "/", variables: { LEGATO_ROOT: root } });
  const flags = ["--cflags=-O2 -g", "-s", "data", "--strict", "-o", "out", "-a", "rc1"];
  const { exitCode, stdout, stderr, log } = await compare("version: 1", flags);
  expect(exitCode, String(stderr)).toBe(0);
  expect(stdout).toMatch(/^Legato's tools +[\d.]+ s\nmktools +[\d.]+ s.*\nNo difference/);
  expect(log()).toMatch(
    /^original ifgen a.adef -t localhost -C -O2 -g -s data -a rc1 -i \S+data -w \S+ -o \S+\n$/,
  );
});

test("it lists each difference, and exits with 1", async () => {
  const { exitCode, stdout } = await compare("version: $MAKER\nbundles: { file: { data/$MAKER /x } }", [
    "--json",
  ]);
  const { isSame, differences } = JSON.parse(String(stdout));
  expect([exitCode, isSame]).toEqual([1, false]);
  expect(differences).toContainEqual({
    section: "app a",
    what: "root.cfg: version",
    original: '"original"',
    mktools: '"ours"',
  });
  expect(differences.map(({ what }) => what)).toEqual([
    ...["header: version", "info.properties: app.version", "read-only/x", "root.cfg: version"],
  ]);
});

test("a build that fails is shown, and is no agreement", async () => {
  const { exitCode, stdout, stderr } = await compare("", [], { REFUSE: "no such luck" });
  expect(exitCode).toBe(1);
  expect(stderr).toContain("no such luck");
  expect(stdout).toContain("Only mktools builds it");
});

test("it needs a Legato", async () => {
  const { exitCode, stderr } = await compare("", [], { LEGATO_ROOT: "" });
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining("LEGATO_ROOT is not set")]);
});

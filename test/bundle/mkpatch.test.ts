import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { execa } from "execa";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { Inspector } from "../../src/bundle/contents/inspector.ts";
import { unpackFile } from "../../src/bundle/contents/unpack-sections.ts";
import { dataEntry, folderEntry, linkEntry } from "../../src/bundle/format/entry.ts";
import { readFrames } from "../../src/bundle/format/frames.ts";
import { withSpool } from "../../src/bundle/format/output-files.ts";
import { applyUpdate, patchToPack } from "../../src/bundle/patch/apply.ts";
import { writePatch } from "../../src/bundle/patch/create.ts";
import { ENTRY, LATEST_VERSION, patchChunks, SECTION, STEP } from "../../src/bundle/patch/format.ts";
import { versionReadBy } from "../../src/bundle/patch/mkpatch.ts";
import { FIELD, Model } from "../../src/bundle/patch/model.ts";
import { RangeEncoder } from "../../src/bundle/patch/range-coder.ts";
import { chunksOf, inMemory } from "../../src/host/content.ts";
import { legatoRoot, makeFolder, runTool } from "../support/project.ts";
import { lacks, skipsSlowTests } from "../support/tools.ts";
import { compile, expectRefused, runMkpatch, sanitizedMkpatch } from "./mkpatch.ts";
import { collect, noise } from "./support.ts";
import { damageBehindChecksum, folderWith, installed, program, VERSION_1, VERSION_2 } from "./systems.ts";

/** Something for each kind of entry and step, and for each path of the compressor. */
const awkward = {
  entries: [
    dataEntry("read-only/noise", noise(70_000, "new")),
    dataEntry(
      "read-only/runs",
      Buffer.concat([3, 4, 5, 255, 256, 259, 70_000].map((size) => Buffer.alloc(size, size))),
    ),
    dataEntry(`read-only/${"é".repeat(70)}`, "abc".repeat(1000)),
    dataEntry(`${"x".repeat(97)}`, ""),
    dataEntry(`${"x".repeat(98)}`, ""),
    linkEntry("read-only/far", "y".repeat(100)),
    folderEntry("writeable", 0o700),
  ],
};

let folder: string;
let root: string;

beforeAll(async () => {
  folder = await folderWith({
    old: VERSION_1,
    next: VERSION_2,
    awkward: { mtime: 2 ** 32 + 5, apps: { ...VERSION_2.apps, awkward } },
  });
  root = await installed(join(folder, "old.update"));
  for (const name of ["next", "awkward"]) {
    await writePatch(
      join(folder, "old.update"),
      join(folder, `${name}.update`),
      join(folder, `${name}.patch`),
    );
  }
});

const run = (command: string[], patch: string, base = root) =>
  runMkpatch(command, resolve(folder, patch), base);

async function expectRestores(command: string[]) {
  const { stdout, stderr, exitCode } = await run(command, "awkward.patch");
  expect(exitCode, Buffer.from(stderr).toString()).toBe(0);
  const pack = join(makeFolder({ pack: stdout }), "pack");
  // The stock tars read what it compressed.
  const [system] = await readFrames(pack);
  const input = await collect(chunksOf(system.payload));
  for (const [tar, ...args] of [["tar"], ["bsdtar"], ["busybox", "tar"]]) {
    if (lacks(tar, "bzip2")) continue;
    expect((await execa(tar, [...args, "tjf", "-"], { input })).stdout).toContain("./config/apps.cfg");
  }
  await applyUpdate(join(folder, "old.update"), pack, `${pack}.full`);
  expect(await filesOf(`${pack}.full`)).toEqual(await filesOf(join(folder, "awkward.update")));
}

async function filesOf(bundle: string) {
  const { parts } = await new Inspector().inspect(bundle);
  return parts.map(({ header, items }) => [
    header.md5,
    [...items.values()].map(({ content, ...facts }) => facts),
  ]);
}

/** Builds the app as users do, and gives the path of its program. */
async function buildApp(target: string, env: Record<string, string | undefined>) {
  const cwd = makeFolder({ "s.sdef": "apps: { mkpatch }" });
  expect(await runTool("mksys", ["-t", target, "s.sdef"], { cwd, env })).toMatchObject({ exitCode: 0 });
  const bundle = join(cwd, `s.${target}.update`);
  const versionRead = withSpool(bundle, async (spool) =>
    versionReadBy(await new Inspector(spool).inspect(bundle)),
  );
  expect(await versionRead).toBe(LATEST_VERSION);
  await unpackFile(bundle, ["mkpatch"], cwd);
  return join(cwd, "mkpatch/read-only/bin/mkpatch");
}

test.skipIf(skipsSlowTests || lacks("arm-linux-gnueabihf-gcc", "qemu-arm"))(
  "as an app on ARM, it makes an update pack",
  async () => {
    const app = await buildApp("wp85", { WP85_TOOLCHAIN_PREFIX: "arm-linux-gnueabihf-" });
    await expectRestores(["qemu-arm", "-L", "/usr/arm-linux-gnueabihf", app]);
  },
);

test.skipIf(!legatoRoot)("as an app on a real Legato, it makes an update pack", async () => {
  await expectRestores([await buildApp("localhost", { LEGATO_ROOT: legatoRoot })]);
});

test.skipIf(lacks("clang"))("clang has no warnings for it", async () => {
  await expect(
    compile("clang", ["-fsyntax-only", "-Wno-unused-command-line-argument"]),
  ).resolves.toBeDefined();
});

describe("under sanitizers", () => {
  let command: string[];
  beforeAll(async () => {
    command = await sanitizedMkpatch();
  });

  test("it makes an update pack", () => expectRestores(command));

  test("it hands on nothing for a wrong base", async () => {
    const other = await installed(join(folder, "old.update"));
    writeFileSync(join(other, "systems/current/lib/liblegato.so"), program("changed", 60_000));
    await expectRefused(run(command, "next.patch", other), /another base: .* wrong SHA-256/);
    rmSync(join(other, "apps"), { recursive: true });
    await expectRefused(run(command, "next.patch", other), /another base: .*No such file/);
  });

  test("it hands on nothing for a damaged patch, even one with a right checksum", async () => {
    const patch = readFileSync(join(folder, "next.patch"));
    const runOn = (bytes: Buffer) => run(command, join(makeFolder({ patch: bytes }), "patch"));
    await expectRefused(run(command, "old.update"), /is not a patch/);
    await expectRefused(runOn(patch.subarray(0, 50)), /cut off/);
    await expectRefused(runOn(patch.subarray(0, -1)), /checksum is wrong/);
    await expectRefused(runOn(Buffer.from(patch).fill(3, 7, 8)), /in format 3/);
    const refused = fc.asyncProperty(damageBehindChecksum(patch), (bytes) =>
      expectRefused(runOn(bytes), /^mkpatch: .*\n$/s),
    );
    await fc.assert(refused, { seed: 2, numRuns: 80 });
  });

  const start = [["section", SECTION.built], "sensor", "md5", "1.0", ["size", 0]];
  const file = (size = 10) => [
    ...start,
    ["entry", ENTRY.file],
    ["shared", 0],
    "read-only/bin/main",
    ["mode", 0],
    ["size", size],
  ];
  const source = (section: string, path: string) => [...file(), ["step", STEP.source], section, path];
  const step = (kind: string, length: number) => [
    ["step", STEP[kind]],
    [kind === "seek" ? "seek" : "length", length],
  ];

  test.for([
    ["a source outside its app", source("sensor", "read-only/../../x"), /does not keep/],
    ["a source in another folder", source("..", "read-only/x"), /does not keep|cannot exist/],
    ["a writeable source", source("sensor", "writeable/log"), /does not keep/],
    ["a source among the system's config", source("", "config/apps.cfg"), /does not keep/],
    ["a copy from before the source", [...file(), ...step("seek", 1), ...step("copy", 5)], /shorter/],
    ["an edit past the source", [...file(), ...step("seek", 39_998), ...step("edit", 5)], /shorter/],
    ["a step past the file", [...file(), ...step("copy", 11)], /too long/],
    ["a huge file", file(2 ** 34), /out of range|over the limit/],
    ["a path that shares too much", [...start, ["entry", ENTRY.folder], ["shared", 1]], /out of range/],
    [
      "an endless name",
      [
        ["section", SECTION.kept],
        ["literal", "a".repeat(5000)],
      ],
      /too long/,
    ],
  ])("it refuses %s, as the host does", async ([, values, message]) => {
    const patch = join(makeFolder({ patch: await patchOf(values) }), "patch");
    await expectRefused(run(command, patch), message);
    await expect(patchToPack(patch, root, `${patch}.update`)).rejects.toThrow(message);
  });
});

/** A patch with a right checksum whose body is these texts and [field, number] pairs. */
function patchOf(values) {
  const coder = new RangeEncoder();
  const model = new Model(coder);
  for (const value of values) {
    if (typeof value === "string") model.text(Buffer.from(value));
    else if (value[0] === "literal") model.literal(Buffer.from(value[1]));
    else model.number(FIELD[value[0]], value[1]);
  }
  const digest = "0".repeat(64);
  return collect(
    patchChunks({
      version: 1,
      digests: { base: digest, result: digest, content: digest },
      body: inMemory(Buffer.concat(coder.end())),
    }),
  );
}

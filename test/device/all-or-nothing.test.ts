import { randomUUID } from "node:crypto";
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { execa } from "execa";
import { afterAll, expect, test } from "vitest";
import { entriesBelow } from "../../src/bundle/format/entry.ts";
import { copyTree, removeTree } from "../../src/device/basics/disk.ts";
import { Layout } from "../../src/device/store/layout.ts";
import { Store } from "../../src/device/store/store.ts";
import { packagePath } from "../../src/host/locations.ts";
import { cleanEnv, makeFolder } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { app, pack, packFile, removal, system, systemPack, TestDevice } from "./support.ts";

const TAKE_SPACE = [
  "appendFileSync",
  "copyFileSync",
  "mkdirSync",
  "renameSync",
  "symlinkSync",
  "writeFileSync",
];
const WRITERS = [...TAKE_SPACE, "chmodSync", "rmSync", "rmdirSync", "unlinkSync"];

/** Calls `before` ahead of each change that `work` makes to the disk. */
async function watchingWrites<T>(before: (call: string, args: unknown[]) => void, work: () => Promise<T>) {
  const calls = fs as unknown as Record<string, (...args: unknown[]) => unknown>;
  const originals = { ...calls };
  let isInside = false;
  for (const name of WRITERS) {
    calls[name] = (...args) => {
      if (!isInside) {
        isInside = true;
        try {
          before(name, args);
        } finally {
          isInside = false;
        }
      }
      return originals[name]?.(...args);
    };
  }
  syncBuiltinESMExports();
  try {
    return await work();
  } finally {
    before = () => {};
    for (const name of WRITERS) calls[name] = originals[name] as never;
    syncBuiltinESMExports();
  }
}

function writeHalf(call: string, [file, data, options]: unknown[]) {
  if (call !== "writeFileSync") return;
  const half = (data as string).slice(0, (data as string).length / 2);
  // Writing at a position leaves a descriptor where it is, for the whole write that follows.
  if (typeof file === "number") fs.writeSync(file, half, 0);
  else fs.writeFileSync(file as string, half, options as never);
}

// Several hundred devices come and go here, which takes half as long in memory.
const copies = fs.existsSync("/dev/shm") ? fs.mkdtempSync("/dev/shm/mktools-test-") : makeFolder();
afterAll(() => removeTree(copies));

function copyOf({ root }: TestDevice) {
  const copy = new TestDevice(join(copies, randomUUID()));
  copyTree(root, copy.root);
  return copy;
}

/** Every path and byte that the device holds once it has been opened, but for its log. This uses it up. */
function contentsOf({ root }: TestDevice) {
  const { layout } = new Store(new Layout(root));
  const entries = entriesBelow(layout.root).filter(({ path }) => !path.startsWith("log"));
  const lines = entries.map((entry) => {
    if (entry.kind !== "file") return `${entry.path} ${entry.kind === "link" ? entry.target : ""}`;
    return `${entry.path} ${entry.content.read(0, entry.content.size)}`;
  });
  removeTree(root);
  return lines.sort().join("\n");
}

const files = { "writeable/state": "bundled" };
const [old, gone] = [app("changed", { files }), app("gone")];
const fresh = app("changed", { version: "2", files });

async function usedDevice() {
  const device = new TestDevice();
  await device.install(await systemPack(old, gone));
  await device.ask("markGood", false);
  for (const tree of ["changed", "gone"]) await device.ask("setConfig", `${tree}:/x`, "[1]");
  fs.writeFileSync(device.home("changed", "state"), "edited");
  return device;
}

async function deviceOnProbation() {
  const device = await usedDevice();
  await device.install(await systemPack(old, gone));
  return device;
}

function installing(bytes: () => Promise<Buffer> | Buffer) {
  let made: Buffer | undefined;
  return async (device: TestDevice) => {
    made ??= await bytes();
    return device.install(made);
  };
}

const changes = [
  ["a first install", async () => new TestDevice(), installing(() => systemPack())],
  ["a system", usedDevice, installing(() => systemPack(fresh))],
  ["an app", usedDevice, installing(() => pack(fresh))],
  ["a removal on probation", deviceOnProbation, installing(() => removal("gone"))],
  ["a rollback", deviceOnProbation, (device: TestDevice) => device.ask("rollBack")],
  ["marking good", deviceOnProbation, (device: TestDevice) => device.ask("markGood", false)],
] as const;

async function bothEnds(start: TestDevice, change: (device: TestDevice) => Promise<unknown>) {
  const changed = copyOf(start);
  await change(changed);
  return [contentsOf(copyOf(start)), contentsOf(changed)];
}

test.for(changes)("killed at any write, %s leaves the old device or the new", async ([, prepare, change]) => {
  const device = await prepare();
  const ends = await bothEnds(device, change);
  const outcomes: number[] = [];
  // A kill leaves the disk just as it is at that moment, so a copy stands for each kill.
  const kill = (call: string, args: unknown[]) => {
    if (typeof args[0] === "string") writeHalf(call, args);
    outcomes.push(ends.indexOf(contentsOf(copyOf(device))));
  };
  await watchingWrites(kill, () => change(device));
  expect(outcomes.join()).toMatch(/^(0,)+1(,1)*$/);
});

test.for(changes)(
  "out of disk at any write, %s leaves the old device or the new",
  async ([, prepare, change]) => {
    const start = await prepare();
    const ends = await bothEnds(start, change);
    const outcomes = [];
    for (let room = 0, ranOut = true; ranOut; room++) {
      const device = copyOf(start);
      let left = room;
      const spend = (call: string, args: unknown[]) => {
        if (!TAKE_SPACE.includes(call) || left-- > 0) return;
        writeHalf(call, args);
        throw Object.assign(new Error("no space left on device"), { code: "ENOSPC" });
      };
      const succeeded = await watchingWrites(spend, () =>
        change(device).then(
          () => true,
          () => false,
        ),
      );
      ranOut = left < 0;
      const outcome = ends.indexOf(contentsOf(device));
      outcomes.push(succeeded && outcome !== 1 ? "false success" : outcome);
    }
    expect(outcomes.join()).toMatch(/^(0,)+1(,1)*$/);
  },
);

test("killed at any write, a commit leaves the old value or the new", async () => {
  const device = await usedDevice();
  const moments: TestDevice[] = [];
  const capture = (call: string, args: unknown[]) => {
    writeHalf(call, args);
    moments.push(copyOf(device));
  };
  for (const value of [2, 3, 4])
    await watchingWrites(capture, () => device.ask("setConfig", "changed:/x", `[${value}]`));
  const values = [];
  for (const moment of [...moments, device])
    values.push((await moment.ask("getConfig", "changed:/x")).trim());
  expect(values.join("")).toMatch(/^(\[1\])+(\[2\])+(\[3\])+(\[4\])+$/);
});

test.skipIf(lacks("strace"))("a real SIGKILL before and after the commit point does the same", async () => {
  const start = await usedDevice();
  const file = await packFile(system([fresh]), fresh);
  const ends = await bothEnds(start, (device) => device.install(fs.readFileSync(file)));
  const outcomes = [];
  for (const rename of [1, 12]) {
    const device = copyOf(start);
    const inject = ["-o", join(device.root, "log/trace"), "-e", `inject=/^rename:signal=KILL:when=${rename}`];
    const install = [
      process.execPath,
      packagePath("bin/mk"),
      "device",
      "--root",
      device.root,
      "install",
      file,
    ];
    const options = { env: cleanEnv, reject: false };
    expect((await execa("strace", [...inject, ...install], options)).signal).toBe("SIGKILL");
    outcomes.push(ends.indexOf(contentsOf(device)));
  }
  expect(outcomes).toEqual([0, 1]);
});

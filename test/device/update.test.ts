import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { describe, expect, test } from "vitest";
import { dataEntry, linkEntry } from "../../src/bundle/format/entry.ts";
import { printHeader } from "../../src/bundle/format/header.ts";
import { ANY_VERSION } from "../../src/bundle/format/properties.ts";
import { stem } from "../../src/config/tree.ts";
import { makeFolder, runTool } from "../support/project.ts";
import {
  app,
  eventually,
  pack,
  packFile,
  placeholder,
  removal,
  system,
  systemPack,
  TestDevice,
} from "./support.ts";

const one = app("one");
const two = app("two");
const newTwo = app("two", { version: "2" });

async function goodDevice(...apps: ReturnType<typeof app>[]) {
  const device = new TestDevice();
  await device.install(await systemPack(...apps));
  await device.ask("markGood", false);
  return device;
}

describe("the command line", () => {
  test("installs from standard input, through the states, and reports the system", async () => {
    const device = new TestDevice();
    const installed = await device.mk(["install", "-"], { input: await systemPack(one, two) });
    expect(installed.exitCode).toBe(0);
    expect(installed.stderr).toMatch(/\nnew\nunpacking 0%\n.*unpacking 100%\napplying 0%\n.*success$/s);

    const status = JSON.parse(String((await device.mk(["status", "--json"])).stdout));
    expect(status.system).toMatchObject({ md5: system([one, two]).header.md5, index: 1, status: "new" });
    expect(status.apps).toMatchObject([
      { name: "one", md5: one.header.md5, state: "stopped" },
      { name: "two" },
    ]);
    expect(realpathSync(join(device.root, "systems/current/apps/one"))).toBe(
      join(device.root, "apps", one.header.md5),
    );
    expect(await device.mk(["verify"])).toMatchObject({
      exitCode: 0,
      stdout: "system test: ok\napp one: ok\napp two: ok",
    });
  });

  test("Ctrl-C cancels an update whose input has stalled", async () => {
    const device = await goodDevice(one);
    const input = new PassThrough();
    input.write((await pack(two)).subarray(0, 150));
    const installing = device.mk(["install", "-", "--json"]);
    input.pipe(installing.stdin as PassThrough);
    await eventually(() => expect(existsSync(join(device.root, "systems/unpack"))).toBe(true));
    installing.kill("SIGINT");
    const { exitCode, stdout } = await installing;
    expect(exitCode).toBe(1);
    expect(JSON.parse(String(stdout))).toMatchObject({
      state: "failed",
      problems: [{ code: "update-cancelled" }],
    });
    expect(await device.versions()).toEqual({ one: "1" });
  });

  test("installs a patch", async () => {
    const text = (word: string) => ({ "read-only/text": `${"lorem ipsum ".repeat(500)}${word}` });
    const [before, after] = [
      app("one", { files: text("a") }),
      app("one", { version: "2", files: text("b") }),
    ];
    const release = (app: typeof one, word: string) =>
      packFile(system([app, two], {}, { "lib/data": text(word)["read-only/text"] }), app, two);
    const [old, next, patch] = [
      await release(before, "c"),
      await release(after, "d"),
      join(makeFolder(), "patch"),
    ];
    expect(await runTool("mk", ["bundle", "patch", old, next, "-o", patch])).toMatchObject({ exitCode: 0 });

    const device = await goodDevice(app("one", { version: "0" }));
    expect((await device.tryInstall(readFileSync(patch))).state).toBe("failed");
    await device.install(readFileSync(old));
    expect((await device.mk(["install", patch])).exitCode).toBe(0);
    expect(await device.versions()).toEqual({ one: "2", two: "1" });
    expect((await device.mk(["verify"])).exitCode).toBe(0);
    expect((await device.mk(["install", patch])).stderr).toMatch(/^error: this patch is already installed/m);
  });

  test("leaves alone a folder that is no device, or one in another format", async () => {
    const foreign = new TestDevice(makeFolder({ "notes.txt": "mine" }));
    await expect(foreign.ask("status")).rejects.toThrow("holds files, but no device");
    expect(readdirSync(foreign.root)).toEqual(["notes.txt"]);
    const future = new TestDevice(makeFolder({ "device.json": '{ "format": 2 }' }));
    await expect(future.ask("status")).rejects.toThrow("is not in format 1");
    const missing = new TestDevice();
    expect((await missing.mk(["verify"])).stderr).toContain("there is no device");
    expect(existsSync(missing.root)).toBe(false);
  });
});

describe("packs", () => {
  test("an app alone marks the system modified, and one rollback undoes every such change", async () => {
    const device = await goodDevice(one, two);
    expect((await device.install(await pack(newTwo))).system).toMatchObject({
      md5: "modified",
      index: 2,
      status: "new",
    });
    expect((await device.install(removal("one"))).system).toMatchObject({
      index: 2,
      version: `test_${system([one, two]).header.md5}_modified`,
    });
    expect(await device.versions()).toEqual({ two: "2" });
    expect((await device.ask("rollBack")).system).toMatchObject({ index: 1, status: "good" });
    expect(await device.versions()).toEqual({ one: "1", two: "1" });
    await expect(device.ask("rollBack")).rejects.toThrow("no earlier system");
  });

  test("the same app again, or removing an absent one, changes nothing", async () => {
    const device = await goodDevice(one);
    for (const bytes of [await pack(one), removal("absent")]) {
      expect((await device.install(bytes)).system).toMatchObject({ index: 1, status: "good" });
    }
  });

  test("a delta and preloaded apps use what the device holds", async () => {
    const device = await goodDevice(one, two);
    await device.install(await pack(system([one, newTwo]), placeholder(one), newTwo));
    expect(await device.versions()).toEqual({ one: "1", two: "2" });
    await device.install(await pack(system([one, two], { two: ANY_VERSION })));
    expect(await device.versions()).toEqual({ one: "1", two: "2" });
  });

  test("marking good deletes earlier systems and the apps that only they had", async () => {
    const device = await goodDevice(one, two);
    for (const version of ["2", "3", "4"]) await device.install(await systemPack(app("two", { version })));
    expect(readdirSync(join(device.root, "systems"))).toEqual(["1", "3", "current"]);
    const { apps } = await device.ask("markGood", false);
    expect(readdirSync(join(device.root, "systems"))).toEqual(["current"]);
    expect(readdirSync(join(device.root, "apps"))).toEqual([apps[0]?.md5]);
  });

  const withLink = { ...two, entries: [...two.entries, linkEntry("writeable/out", "/etc")] };
  const firmware = [printHeader({ command: "updateFirmware", size: 1 }), Buffer.from("x")];
  test.for([
    ["no pack", async () => Buffer.from("hello"), "BAD_PACKAGE", "not an update pack"],
    ["a trailing byte", () => pack(two, [Buffer.from("\n")]), "BAD_PACKAGE", "more follows"],
    ["firmware", () => pack(firmware), "BAD_PACKAGE", "no modem"],
    [
      "broken settings",
      () => pack(system([], {}, { "config/users.cfg": "{\n oops" })),
      "BAD_PACKAGE",
      "users.cfg is not config text: line 2",
    ],
    [
      "settings that are a link",
      () => pack({ ...two, entries: [linkEntry("root.cfg", "/etc/passwd")] }),
      "BAD_PACKAGE",
      "no root.cfg",
    ],
    ["a writeable link", () => pack(withLink), "BAD_PACKAGE", "symlink among its writeable files"],
    ["a cut-off pack", async () => (await pack(two)).subarray(0, -9), "INTERNAL_ERROR", "cut off"],
    [
      "a delta for another base",
      () => pack(system([two]), placeholder(two)),
      "INTERNAL_ERROR",
      "leaves out app 'two'",
    ],
    ["a missing preloaded app", () => pack(system([one, two])), "INTERNAL_ERROR", "preloaded app 'two'"],
    [
      "no version of a preloaded app",
      () => pack(system([two], { two: ANY_VERSION })),
      "INTERNAL_ERROR",
      "any version",
    ],
    [
      "a link to the folder above",
      () => pack(system([two], { two: ".." })),
      "INTERNAL_ERROR",
      "preloaded app 'two'",
    ],
  ] as const)("refuses %s", async ([, make, error, words]) => {
    const device = await goodDevice(one);
    const report = await device.tryInstall(await make());
    expect(report).toMatchObject({ state: "failed", error, system: { index: 1, status: "good" } });
    expect(report.problems[0]?.message).toContain(words);
    expect(readdirSync(join(device.root, "apps"))).toEqual([one.header.md5]);
    expect(readdirSync(join(device.root, "systems"))).toEqual(["current"]);
  });
});

describe("carrying over", () => {
  test("only writeable files that the new app bundles survive, and a rollback brings back the rest", async () => {
    const bundling = (version: string, ...names: string[]) => {
      return app("one", {
        version,
        files: Object.fromEntries(names.map((name) => [`writeable/${name}`, version])),
      });
    };
    const device = await goodDevice(bundling("1", "data/kept", "dropped", "linked/secret"));
    for (const name of ["data/kept", "data/created"]) writeFileSync(device.home("one", name), "edited");
    rmSync(device.home("one", "linked"), { recursive: true });
    symlinkSync(makeFolder({ secret: "the host's" }), device.home("one", "linked"));

    await device.install(await systemPack(bundling("2", "data/kept", "added", "linked/secret")));
    const read = (name: string) =>
      existsSync(device.home("one", name)) && readFileSync(device.home("one", name), "utf8");
    expect(["data/kept", "added", "linked/secret", "dropped", "data/created"].map(read)).toEqual([
      "edited",
      "2",
      "2",
      false,
      false,
    ]);

    writeFileSync(device.home("one", "data/kept"), "on probation");
    await device.ask("rollBack");
    expect(["data/kept", "data/created", "added"].map(read)).toEqual(["edited", "edited", false]);
  });

  test("config trees survive while an app owns or is granted them", async () => {
    const reader = app("one", { settings: { configLimits: stem({ acl: stem({ shared: "read" }) }) } });
    const device = await goodDevice(reader, two);
    const trees = ["one", "two", "shared", "stray", "system"];
    for (const tree of trees) await device.ask("setConfig", `${tree}:/x`, "[1]");
    const left = async () => {
      const found = await Promise.all(
        trees.map((tree) => device.ask("getConfig", `${tree}:/x`).catch(() => "")),
      );
      return trees.filter((_, index) => found[index]);
    };
    await device.install(removal("two"));
    expect(await left()).toEqual(["one", "shared", "stray", "system"]);
    await device.install(await systemPack(reader));
    expect(await left()).toEqual(["one", "shared", "system"]);
  });
});

describe("verify", () => {
  const faulty = async (device: TestDevice) => {
    return (await device.ask("verify")).filter(({ problem }) => problem).map(({ name }) => name);
  };

  test("finds changed, added and missing files, and installing again mends them", async () => {
    const device = await goodDevice(one, two, app("three"));
    writeFileSync(join(device.root, "apps", one.header.md5, "root.cfg"), "~");
    rmSync(join(device.root, "apps", two.header.md5), { recursive: true });
    mkdirSync(join(device.root, "systems/current/lib/extra"));
    expect(await faulty(device)).toEqual(["test", "one", "two"]);
    expect((await device.mk(["verify"])).exitCode).toBe(1);
    await device.install(await systemPack(one, two));
    expect(await faulty(device)).toEqual([]);
  });

  test("an app that was altered before it came installs as on a module, with a warning, but does not verify", async () => {
    const device = new TestDevice();
    const altered = await packFile({ ...one, entries: [...one.entries, dataEntry("read-only/extra", "x")] });
    expect(await device.mk(["install", altered])).toMatchObject({
      exitCode: 0,
      stderr: expect.stringContaining("not to its md5"),
    });
    expect(await faulty(device)).toEqual(["one"]);
  });
});

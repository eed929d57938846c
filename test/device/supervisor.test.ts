import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { describe, expect, test } from "vitest";
import { list, stem } from "../../src/config/tree.ts";
import { MINUTE } from "../../src/device/basics/clock.ts";
import { command } from "../../src/device/control/reach.ts";
import { makeFolder } from "../support/project.ts";
import { type App, app, eventually, isAlive, pack, systemPack, TestDevice } from "./support.ts";

const IDLE = "exec sleep 600";
const idle = (name: string, version = "1") => app(name, { version, script: IDLE });
const faulting = (name: string, faultAction: string) => {
  return app(name, { script: "echo attempt; exit 3", process: { faultAction } });
};
/** Leaves children that ignore SIGTERM, escape the session, and clear their environment. */
const unruly = app("unruly", {
  script: `trap '' TERM; setsid sleep 600 & a=$!; env -i sleep 600 & echo "pids $$ $a $!"; wait`,
});

async function running(apps: App[], device = new TestDevice()) {
  await device.install(await systemPack(...apps));
  await device.ask("markGood", false);
  await device.start();
  return device;
}

const pidOf = async (device: TestDevice, name: string) =>
  (await device.app(name))?.processes[0]?.pid as number;
const unrulyPids = async (device: TestDevice) =>
  (await device.logged(/pids (\d+) (\d+) (\d+)/)).slice(1).map(Number);
const count = (device: TestDevice, line: string) => device.log().split(`${line}\n`).length - 1;

test("a process gets its arguments, environment, limits and files, in a folder of any depth and name", async () => {
  const script = [
    `printf '[%s]' "$@" "$GREETING" "\${HOME-unset}" "$(umask)" "$(ulimit -n)" "$(nice)" "$(cat etc/motd host/file)"`,
    "echo; head -c 5000 /dev/zero > big; echo size $(wc -c < big)",
  ].join("\n");
  const process = {
    args: list(["main", 'a "b" \\', "$HOME"]),
    envVars: stem({ GREETING: "hé llo" }),
    priority: "low",
    maxFileDescriptors: 50,
    maxFileBytes: 1024,
  };
  const host = makeFolder({ file: "!" });
  const settings = {
    requires: stem({ dirs: list([stem({ src: host, dest: "/host" })]) }),
    bundles: stem({ files: list([stem({ src: "etc/motd", dest: "/etc/motd" })]) }),
  };
  const deep = join(makeFolder(), "a: b's é", "d".repeat(150));
  const files = { "read-only/etc/motd": "hi" };
  const device = await running([app("one", { script, process, settings, files })], new TestDevice(deep));
  await device.logged(/size 1024/);
  expect(device.log()).toMatch(
    /one \| \[a "b" \\\]\[\$HOME\]\[hé llo\]\[unset\]\[0077\]\[50\]\[1\d\]\[hi!\]/,
  );
});

test("no link is made outside the device", async () => {
  const host = makeFolder();
  const items = [stem({ src: host, dest: "/host" }), stem({ src: host, dest: "/host/inner" })];
  const climber = stem({ src: host, dest: "/../../../../../escaped" });
  const device = await running([
    app("one", { script: IDLE, settings: { requires: stem({ dirs: list([...items, climber]) }) } }),
  ]);
  expect(readdirSync(host)).toEqual([]);
  expect(existsSync(device.home("one", "escaped"))).toBe(true);
});

test("apps start and stop on command, and one that cannot start says why", async () => {
  const device = await running([
    app("manual", { script: IDLE, settings: { startManual: true } }),
    app("needy", {
      script: IDLE,
      settings: { requires: stem({ files: list([stem({ src: "/no/such", dest: "/x" })]) }) },
    }),
    app("wordy", { script: IDLE, process: { args: list(["main", ...Array(20).fill("x")]) } }),
  ]);
  expect((await device.mk(["app", "list"])).stdout).toMatch(
    /^\[stopped\] manual 1\n\[stopped\] needy 1\n.*'\/no\/such'.*\n\[stopped\] wordy 1\n.*more than 19 arguments$/,
  );
  expect((await device.mk(["app", "start", "manual"])).exitCode).toBe(0);
  const pid = await pidOf(device, "manual");
  expect(isAlive(pid)).toBe(true);
  await device.mk(["app", "stop", "manual"]);
  expect(isAlive(pid)).toBe(false);
  await expect(device.ask("controlApp", "start", "needy")).rejects.toThrow("did not start");
  expect((await device.mk(["app", "stop", "manul"])).stderr).toContain("did you mean 'manual'?");
  expect((await device.mk(["start"])).stderr).toContain("running already");
});

describe("faults", () => {
  test("each action is applied, and a second fault stops the app", async () => {
    const device = await running(
      ["ignore", "restart", "restartApp", "stopApp"].map((action) => faulting(action, action)),
    );
    for (const name of ["restart", "restartApp"])
      await device.logged(new RegExp(`${name}/main exited with 3, its second.*stopApp`));
    for (const name of ["ignore", "stopApp"])
      await device.logged(new RegExp(`${name}/main exited with 3; action: ${name}`));
    const attempts = ["ignore", "restart", "restartApp", "stopApp"].map((name) =>
      count(device, ` ${name} | attempt`),
    );
    expect(attempts).toEqual([1, 2, 2, 1]);
  });

  test("a new system that keeps faulting is rolled back after four tries", async () => {
    const device = await running([idle("one")]);
    await device.install(await systemPack(faulting("bad", "restart")));
    await device.logged(/tried 4.*system 2 is bad; rolling back.*starting system 1/s);
    expect(await device.ask("status")).toMatchObject({
      system: { status: "good" },
      apps: [{ name: "one", state: "running" }],
    });
  });

  test("a good system does not reboot for ever", async () => {
    const device = await running([faulting("bad", "reboot")]);
    await device.logged(/keeps rebooting/);
    expect(count(device, "bad | attempt")).toBe(4);
  });
});

test("probation counts reboots but not restarts by hand, and ends with time", async () => {
  const device = new TestDevice();
  const status = async () => (await device.ask("status")).system.status;
  await device.install(await systemPack(idle("one")));
  await device.start();
  await device.ask("reboot");
  await device.mk(["stop"]);
  await device.start();
  await device.ask("advance", 25 * MINUTE);
  expect(await status()).toBe("tried 2");
  await device.ask("advance", 5 * MINUTE);
  expect(await status()).toBe("good");
});

describe("updates while running", () => {
  test("an app alone restarts only itself; a system and a rollback restart all", async () => {
    const device = await running([idle("one"), idle("two")]);
    const pids = async () => [await pidOf(device, "one"), await pidOf(device, "two")];
    let before = await pids();
    for (const [change, survivors] of [
      [async () => device.install(await pack(idle("two", "2"))), [true, false]],
      [async () => device.install(await systemPack(idle("one"), idle("two"))), [false, false]],
      [() => device.ask("rollBack"), [false, false]],
    ] as const) {
      await change();
      expect(before.map(isAlive)).toEqual(survivors);
      before = await pids();
      expect(before.map(isAlive)).toEqual([true, true]);
    }
    expect(await device.versions()).toEqual({ one: "1", two: "2" });
  });

  test("a second update is refused, and a cancelled one disturbs nothing", async () => {
    const device = await running([idle("one")]);
    const pid = await pidOf(device, "one");
    const cancel = new AbortController();
    const stalled = command(
      { ...device.place, signal: cancel.signal, input: new PassThrough() },
      "install",
      {},
    );
    await eventually(async () => expect((await device.ask("status")).update).toBe("unpacking"));
    await expect(device.tryInstall(await pack(idle("two")))).rejects.toThrow("another update is under way");
    cancel.abort();
    expect((await stalled).problems).toMatchObject([{ code: "update-cancelled" }]);
    expect(isAlive(pid)).toBe(true);
  });

  test("with no app to ask, the server's jobs are carried out at once, across restarts", async () => {
    const device = await running([idle("one")]);
    await command(
      { ...device.place, input: [await systemPack(idle("two"), idle("three"))] },
      "avcQueue",
      null,
    );
    await device.ask("avcQueue", { kind: "reboot" });
    await device.ask("avcQueue", { kind: "uninstall", app: "three" });
    await eventually(async () => expect((await device.ask("avcStatus")).queue).toEqual([]));
    expect(await device.versions()).toEqual({ two: "1" });
    expect(count(device, "rebooting")).toBe(1);
  });
});

describe("no process is left", () => {
  test("after the device in the background is stopped", async () => {
    const device = new TestDevice();
    await device.install(await pack(unruly));
    expect((await device.mk(["start", "--background"])).stdout).toContain("[running] unruly");
    const pids = await unrulyPids(device);
    const following = device.mk(["logs", "--follow", "unruly"]);
    await new Promise((resolve) => following.stdout?.once("data", resolve));
    expect((await device.mk(["stop"])).exitCode).toBe(0);
    expect(pids.filter(isAlive)).toEqual([]);
    expect(await following).toMatchObject({
      exitCode: 0,
      stdout: expect.stringMatching(/^\S+ unruly \| pids [\d ]+$/),
    });
  });

  test("after the device is killed, and it starts again as it was", async () => {
    const device = await running([unruly]);
    const pids = await unrulyPids(device);
    process.kill((await device.ask("status")).pid as number, "SIGKILL");
    await eventually(() => expect(pids.filter(isAlive)).toEqual([]));
    expect((await device.ask("status")).running).toBe(false);
    await device.install(await systemPack(idle("one")));
    await device.start();
    expect((await device.app("one"))?.state).toBe("running");
  });

  test("after the device's folder is deleted", async () => {
    const device = await running([idle("one")]);
    const pids = [(await device.ask("status")).pid as number, await pidOf(device, "one")];
    rmSync(device.root, { recursive: true });
    mkdirSync(device.root);
    await eventually(() => expect(pids.filter(isAlive)).toEqual([]));
    expect(readdirSync(device.root)).toEqual([]);
  });
});

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { MINUTE } from "../../src/device/basics/clock.ts";
import { command } from "../../src/device/control/reach.ts";
import { legatoRoot, makeFolder, runTool } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { app, built, eventually, pack, systemPack, TestDevice } from "./support.ts";

const apps = join(import.meta.dirname, "apps");
let agentSystem: Buffer;

beforeAll(async () => {
  agentSystem = await built(join(apps, "agent.sdef"));
});

async function withAgent() {
  const device = new TestDevice();
  await device.install(agentSystem);
  await device.start();
  const agent = (task: string, input?: Buffer) => device.mk(["exec", "agent", task], { input });
  return { device, agent };
}

async function expectSettingsToPass(flags: string[] = [], env = {}) {
  const args = ["run", "--test", join(apps, "settings.adef"), ...flags];
  const { exitCode, stdout } = await runTool("mk", args, { cwd: makeFolder(), env });
  expect(stdout).toMatch(/settings\/checker: 40 passed, 0 failed\nPASSED$/);
  expect(exitCode).toBe(0);
}

test("le_cfg answers every call", () => expectSettingsToPass());

test.skipIf(lacks("arm-linux-gnueabihf-gcc", "qemu-arm"))(
  "and does so for an ARM app under qemu-user",
  () => {
    return expectSettingsToPass(["-t", "wp85"], { WP85_TOOLCHAIN_PREFIX: "arm-linux-gnueabihf-" });
  },
);

test("le_cfg disconnects a client that writes without the right, or keeps a transaction too long", async () => {
  const { device, agent } = await withAgent();
  expect((await agent("trespass")).exitCode).toBe(1);
  expect(device.log()).toContain("may not write the config tree 'agent'; to allow it, add to the .adef");
  await device.ask("setConfig", "/configTree/transactionTimeout", "[1]");
  expect((await agent("dawdle")).exitCode).toBe(1);
  expect(device.log()).toContain("kept a transaction on 'agent' open for 1 s");
  await device.ask("setConfig", "agent:/x", "[1]");
});

test("le_wdog applies the watchdog action", async () => {
  const { device } = await withAgent();
  await device.ask("controlApp", "start", "agent");
  await device.logged(/agent\/agent let its watchdog run out; action: stopApp.*app 'agent' stopped/s);
});

test("the command of an app without a sandbox is sought in the app too", async () => {
  const { device } = await withAgent();
  expect((await device.mk(["exec", "tool", "this"])).stdout).toBe("tool got this");
});

test("le_appInfo knows the app of a process", async () => {
  const { device } = await withAgent();
  await device.ask("controlApp", "start", "agent");
  await device.logged(/I am agent, [0-9a-f]{32}/);
});

test("le_update installs what a client streams, and tells it the outcome even if that ends the client", async () => {
  const { device, agent } = await withAgent();
  expect((await agent("update", Buffer.from("junk"))).stdout).toMatch(
    /^start LE_OK\nstate 4\nerror 1, system 1 /,
  );
  const states = "start LE_OK\nstate 0\nstate 1\nstate 2\nstate 3\n";
  expect((await agent("update", await pack(app("one")))).stdout).toBe(
    `${states}error 0, system 1 modified after 0`,
  );
  const { stdout } = await agent("update", await systemPack(app("two")));
  expect(stdout).toBe(`${states}error 0, system 2 ${(await device.ask("status")).system.md5} after 1`);
  expect(await device.versions()).toEqual({ two: "1" });
});

test("le_updateCtrl holds updates, probation and a rollback until its client goes", async () => {
  const { device, agent } = await withAgent();
  const holder = agent("hold");
  await new Promise((resolve) => holder.stdout?.once("data", resolve));
  expect((await agent("update", Buffer.from("x"))).stdout).toBe("start LE_UNAVAILABLE");
  await expect(device.ask("markGood", false)).rejects.toThrow("locked probation");
  await device.ask("advance", 60 * MINUTE);
  const failing = agent("fail");
  await eventually(async () =>
    expect((await device.ask("status")).system).toMatchObject({ index: 1, status: "bad" }),
  );
  holder.kill();
  await eventually(async () => expect((await device.ask("status")).system.index).toBe(0));
  await Promise.all([holder, failing]);
});

test("le_avc keeps its timers, and lets an app defer and accept a download", async () => {
  const { device, agent } = await withAgent();
  expect((await agent("timers")).stdout).toBe("polling 90, 8 retries, the last 20160");
  await device.ask("setConfig", "/apps/avcService/modemActivityTimeout", '"1"');
  const bytes = await pack(app("one"));
  await command({ ...device.place, input: [bytes] }, "avcQueue", null);
  const controller = agent("control");
  await eventually(async () =>
    expect((await device.ask("avcStatus")).queue).toMatchObject([{ phase: "deferred" }]),
  );
  await device.mk(["avc", "advance", "10m"]);
  const facts = `one: ${bytes.length} bytes, -1%`;
  expect((await controller).stdout).toBe(`deferred ${facts}\naccepted ${facts}`);
  expect(await device.versions()).toEqual({ agent: "", one: "1", tool: "" });
  await device.mk(["stop"]);
  expect((await device.ask("avcStatus")).pollingMinutes).toBe(90);
});

test.skipIf(!legatoRoot)(
  "a bundle built on a real Legato installs and verifies, but does not run",
  async () => {
    const device = new TestDevice();
    const cwd = makeFolder({ "real.sdef": `apps: { "${join(apps, "settings.adef")}" }` });
    await runTool("mksys", ["real.sdef"], { cwd, env: { LEGATO_ROOT: legatoRoot } });
    await device.install(readFileSync(join(cwd, "real.localhost.update")));
    expect((await device.mk(["verify"])).exitCode).toBe(0);
    await device.start();
    await expect(device.ask("controlApp", "start", "settings")).rejects.toThrow("built on a real Legato");
  },
);

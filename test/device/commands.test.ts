import { expect, test } from "vitest";
import { app, systemPack, TestDevice } from "./support.ts";

test("--json may stand before a subcommand that reports", async () => {
  const device = new TestDevice();
  expect(JSON.parse(String((await device.mk(["--json", "status"])).stdout)).apps).toEqual([]);
  expect((await device.mk(["--json", "stop"])).stderr).toContain("'stop' has no option '--json'");
});

test("an app can be removed by its name", async () => {
  const device = new TestDevice();
  await device.install(await systemPack(app("kept"), app("gone")));
  await device.mk(["app", "remove", "gone"]);
  expect((await device.mk(["app", "status"])).stdout).toBe("[stopped] kept 1");
  expect((await device.mk(["app", "remove", "gone"])).stderr).toContain("[unknown-app]");
});

test("the log says why an app runs nothing", async () => {
  const device = new TestDevice();
  await device.install(await systemPack(app("empty"), app("tool", { settings: { startManual: true } })));
  await device.start();
  expect(device.log()).toContain("app 'empty' has no processes to run");
  expect(device.log()).toContain(`app 'tool' waits for 'mk device --root ${device.root} app start tool'`);
});

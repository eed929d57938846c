import { expect, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { built, TestDevice } from "./support.ts";

test("the sprinkler sample keeps its settings, and is not updated while it waters", async () => {
  const adef = packagePath("samples/sprinkler/sprinkler.adef");
  const device = new TestDevice();
  await device.install(await built(adef));
  await device.mk(["config", "set", "sprinkler:/seconds", "900", "int"]);
  await device.start();
  await device.logged(/Ready; 0 cycles/);

  await device.mk(["config", "set", "sprinkler:/watering", "true", "bool"]);
  await device.logged(/Valve open for 900 s/);
  await device.mk(["avc", "push", "-"], { input: await built(adef, "-a", "1") });
  await device.logged(/the install is blocked by an app/);
  await device.mk(["avc", "advance", "1h"]);
  expect(await device.versions()).toEqual({ sprinkler: "1.0" });

  await device.mk(["config", "set", "sprinkler:/watering", "false", "bool"]);
  await device.logged(/Valve closed.*INSTALL_COMPLETE.*Ready; 1 cycles/s);
  expect(await device.versions()).toEqual({ sprinkler: "1.0.1" });
  expect((await device.mk(["config", "get", "sprinkler:/seconds"])).stdout).toBe("900");
});

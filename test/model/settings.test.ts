import { describe, expect, test } from "vitest";
import { load, valuesOf } from "./support.ts";

const RUNS = "executables: { tool = ( plain ) }\n";

async function overridden(overrides: string, adef: string) {
  return (await load({ "system.sdef": `apps: { app { ${overrides} } }`, "app.adef": RUNS + adef })).app;
}

describe("an app's own values", () => {
  test("the last one counts, in the units written", async () => {
    const adef = "maxThreads: 5 maxThreads: 010 maxMemoryBytes: 2K watchdogTimeout: never sandboxed: off";
    const { app } = await load({ "app.adef": adef });
    expect(valuesOf(app.settings)).toEqual({
      maxThreads: 10,
      maxMemoryBytes: 2048,
      watchdogTimeout: -1,
      sandboxed: false,
    });
  });

  test.for([
    ["version: 1.$V", "1.7"],
    ['version: "1 2"', "1 2"],
    ["", ""],
  ])("%s gives the version '%s'", async ([adef, version]) => {
    expect((await load({ "app.adef": adef as string }, { variables: { V: "7" } })).app.version).toBe(version);
  });

  test("mkapp's suffix follows a dot, if there is a version", async () => {
    expect((await load({ "app.adef": "version: 1" }, { versionSuffix: "rc" })).app.version).toBe("1.rc");
    expect((await load({ "app.adef": "" }, { versionSuffix: "rc" })).app.version).toBe("rc");
  });

  test("variables are replaced in the environment, but not in arguments", async () => {
    const adef = String.raw`${RUNS} processes: { run: { ( tool $V "a\\" ) } envVars: { A = '$V $$V' } }`;
    const [group] = (await load({ "app.adef": adef }, { variables: { V: "7" } })).app.processGroups;
    expect(group?.processes[0]?.args.map(({ value }) => value)).toEqual(["tool", "$V", "a\\"]);
    expect(group?.envVars.get("A")?.value).toBe("7 $V");
  });

  test("an absolute 'binary:' source stays as it is", async () => {
    const { app, cwd } = await load({ "app.adef": "bundles: { binary: { [rx] $CURDIR/lamp.api /bin/ } }" });
    expect(app.bundles.binaries).toMatchObject([{ source: `${cwd}/lamp.api`, destination: "/bin/lamp.api" }]);
  });

  test("a system's kick may be written with K", async () => {
    expect((await load({ "system.sdef": "externalWatchdogKick: 2K" })).system.externalWatchdogKick).toBe(
      2048,
    );
  });
});

describe("overrides", () => {
  test("replace what the app says, and leave the rest", async () => {
    const app = await overridden(
      "start: manual cpuShare: 7 watchdogTimeout: never",
      "cpuShare: 9 maxThreads: 3 watchdogTimeout: 5",
    );
    expect(valuesOf(app.settings)).toEqual({
      start: "manual",
      cpuShare: 7,
      maxThreads: 3,
      watchdogTimeout: -1,
    });
  });

  test("reach every 'processes:' section, but for the watchdog's", async () => {
    const adef =
      "processes: { run: { a = ( tool ) } faultAction: reboot watchdogAction: stop } processes: { run: { ( tool ) } }";
    const app = await overridden("faultAction: restart maxStackBytes: 1K watchdogAction: reboot", adef);
    expect(app.processGroups.map(({ settings }) => valuesOf(settings))).toEqual([
      { faultAction: "restart", maxStackBytes: 1024, watchdogAction: "stop" },
      { faultAction: "restart", maxStackBytes: 1024 },
    ]);
  });

  test("of groups replace the app's, and add to each other", async () => {
    const app = await overridden("groups: { b } groups: { c }", "groups: { a }");
    expect(app.groups.map(({ value }) => value)).toEqual(["b", "c"]);
  });

  test.for([
    ["rt10", "rt2", "rt2"],
    ["rt2", "rt10", "rt2"],
    ["high", "idle", "idle"],
    ["low", "high", "low"],
    [undefined, "low", undefined],
  ])("priority %s under maxPriority %s is %s", async ([asked, ceiling, given]) => {
    const app = await overridden(
      `maxPriority: ${ceiling}`,
      `processes: { ${asked ? `priority: ${asked}` : ""} }`,
    );
    expect(app.processGroups[0]?.settings.priority?.value).toBe(given);
  });

  test.for([
    ["buildVersion", "buildVersion"],
    ["true", "buildVersion"],
    ["on", "buildVersion"],
    ["anyVersion", "anyVersion"],
    ["false", undefined],
    ["off", undefined],
  ])("preloaded: %s means %s", async ([word, kind]) => {
    expect((await overridden(`preloaded: ${word}`, "")).preloaded?.kind).toBe(kind);
  });

  test("preloaded: takes a hash", async () => {
    const md5 = "0123456789abcdef0123456789abcdef";
    expect((await overridden(`preloaded: ${md5}`, "")).preloaded).toMatchObject({ kind: "pinned", md5 });
  });
});

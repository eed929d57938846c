import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { makeFolder, runTool, writeFiles } from "../support/project.ts";
import { eventually, TestDevice } from "./support.ts";

// A real client, whose C code is the judge of what the stand-in puts on the wire.

const API = `
REFERENCE Thing;
ENUM Mode { SLOW = -2, FAST = 7 };
BITMASK Flags { RED, GREEN, HIGH = 0x100000000 };
STRUCT Point { int16 x; string label[8]; uint8 bytes[4]; };
STRUCT Shape { Point points[2]; Mode mode; };
FUNCTION le_result_t Echo(Shape shape, int64 big, Flags flags, double real, le_onoff_t power,
    Shape shapeOut OUT, int64 bigOut OUT, Flags flagsOut OUT, string text[16] OUT, Thing thing OUT);
FUNCTION Thing Open();
FUNCTION Thing GetFirst();
FUNCTION Copy(file source, file copy OUT);
FUNCTION int32 Level();
HANDLER Done(le_result_t result, Thing thing);
FUNCTION Start(Done done);
HANDLER Ticked(string label[8], Mode mode);
EVENT Tick(uint32 channel, Ticked handler);`;

const CLIENT = `#include "legato.h"
#include "interfaces.h"
static void Echo(void) {
    all_Shape_t shape = {.points = {{-3, "é", {1, 2}, 2}}, .pointsCount = 1, .mode = ALL_SLOW}, out;
    int64_t big; all_Flags_t flags; char text[4]; all_ThingRef_t thing;
    le_result_t result = all_Echo(&shape, INT64_MIN, ALL_GREEN | ALL_HIGH, 0.5, LE_ON,
                                  &out, &big, &flags, text, sizeof text, &thing);
    LE_INFO("echo %s %zu %d %lld %llx '%s' %d", LE_RESULT_TXT(result), out.pointsCount, out.mode,
            (long long)big, (unsigned long long)flags, text, thing != NULL);
    if (out.pointsCount) LE_INFO("point %d %s %d", out.points[0].x, out.points[0].label, out.points[0].bytes[1]);
}
static void Copy(void) {
    int ends[2], copy; char text[16] = "";
    LE_ASSERT(pipe(ends) == 0 && write(ends[1], "data", 4) == 4 && close(ends[1]) == 0);
    all_Copy(ends[0], &copy);
    ssize_t count = read(copy, text, sizeof text - 1);
    LE_INFO("copy %zd '%s'", count, text);
}
static void OnDone(le_result_t result, all_ThingRef_t thing, void* context) { LE_INFO("done %d %d", result, thing != NULL); }
static void OnTick(const char* label, all_Mode_t mode, void* context) {
    LE_INFO("tick %s %d on %d: level %d", label, mode, (int)(intptr_t)context, all_Level());
    if (mode == ALL_FAST) { Echo(); Copy(); }
}
COMPONENT_INIT {
    Echo();
    Copy();
    LE_INFO("fresh %d, ended %d, optional %s", all_Open() != all_Open(), all_GetFirst() == NULL,
            LE_RESULT_TXT(spare_TryConnectService()));
    all_AddTickHandler(1, OnTick, (void*)1);
    all_AddTickHandler(2, OnTick, (void*)2);
    all_RemoveTickHandler(all_AddTickHandler(3, OnTick, (void*)3));
    all_Start(OnDone, NULL);
}`;

const SCRIPT = `export default (standIn) => {
  const state = standIn.keep({ level: 5 }, () => standIn.fire("Tick", { label: "set", mode: "FAST" }, { channel: 1 }));
  return {
    Echo: ({ shape, big, flags }) => ({ shapeOut: shape, bigOut: big, flagsOut: flags, text: "too long" }),
    Copy: async ({ source }) => ({ copy: String(await source()).toUpperCase() }),
    Level: () => (state.level < 0 ? state.missing.member : state.level),
  };
};`;

const cwd = makeFolder({
  "all.api": API,
  "app.adef": "executables: { app = ( app ) }\nprocesses: { run: { ( app ) } }\nextern: { app.app.all }",
  "app/Component.cdef": "sources: { main.c }\nrequires: { api: { all.api spare = all.api [optional] } }",
  "app/main.c": CLIENT,
  "system.sdef": "apps: { app }",
});

function run(file: string, ...flags: string[]) {
  const device = new TestDevice();
  const running = runTool("mk", ["run", file, "--root", device.root, ...flags], { cwd, all: true });
  onTestFinished(async () => {
    running.kill();
    await running;
  });
  let output = "";
  running.all?.on("data", (text) => {
    output += text;
  });
  const shows = (...texts: string[]) => {
    return eventually(() => {
      for (const text of texts) expect(output).toContain(text);
    });
  };
  return { running, device, shows, output: () => output };
}

test("an absent server is answered for automatically, from a shell, and by a script", async () => {
  const { running, device, shows, output } = run("app.adef", "--watch");
  await shows(
    "standing in for app.all (all.api), with automatic answers",
    'app -> app.all: Echo(shape: {points: [{x: -3, label: "é", bytes: [1, 2]}], mode: SLOW}, ' +
      "big: -9223372036854775808, flags: GREEN|HIGH, real: 0.5, power: LE_ON) = LE_OK, shapeOut:",
    "echo LE_OK 0 -2 0 0 '' 1",
    "copy 0 ''",
    "fresh 1, ended 1, optional LE_NOT_PERMITTED",
    "done 0 1",
  );

  await device.mk(["stand-in", "answer", "all", "Level", "-40", "--times", "1"]);
  const fired = await device.mk(["stand-in", "fire", "all", "Tick", "label=007", "--json"]);
  expect(JSON.parse(String(fired.stdout))).toEqual({ handlers: 2 });
  await shows("tick 007 -2 on 1: level -40", "tick 007 -2 on 2: level 0");
  const calls = JSON.parse(String((await device.mk(["stand-in", "calls"])).stdout));
  expect(calls[0]).toMatchObject({
    app: "app",
    function: "Echo",
    arguments: { big: "-9223372036854775808", flags: ["GREEN", "HIGH"] },
    answer: { result: "LE_OK", text: "" },
  });

  writeFiles(cwd, { "stand-ins/all.js": SCRIPT });
  await shows("with stand-ins/all.js");
  await eventually(() => device.ask("standIns", "set", ["all", ["level=6"]]));
  await shows(
    "level 6",
    "power: LE_ON) = LE_OVERFLOW, shapeOut:",
    "echo LE_OVERFLOW 1 -2 -9223372036854775808 100000002 'too' 1",
    "point -3 é 2",
    "copy 4 'DATA'",
  );

  await device.ask("standIns", "set", ["all", ["level=-1"]]);
  await shows("stand-ins/all.js:6: error: Cannot read properties of undefined", "tick set 7 on 1: level 0");
  expect(output()).not.toContain("tick set 7 on 2");
  running.kill("SIGINT");
  expect((await running).exitCode).toBe(0);
});

test("with --no-stand-ins the client waits", async () => {
  await run("app.adef", "--no-stand-ins").shows("app/app waits on 'all': it is not bound");
});

test("a system that lacks a server runs with a warning, but not without stand-ins", async () => {
  const refused = await run("system.sdef", "--no-stand-ins").running;
  expect([refused.exitCode, refused.stderr]).toEqual([1, expect.stringContaining("error: client 'all'")]);
  await run("system.sdef").shows("warning: client 'all'", "done 0 1");
});

test("the doorbell's test presses the button and sees the LED, and a script's mistake fails it", async () => {
  const sample = packagePath("samples/doorbell/doorbellTest.adef");
  const results = [{ process: "doorbellTest/bellTest", passed: 4, failed: 0 }];
  const reportOf = async (...flags: string[]) =>
    JSON.parse(String((await run(sample, "--test", "--json", ...flags).running).stdout));
  expect(await reportOf()).toEqual({ passed: true, results, problems: [] });

  writeFiles(cwd, { "slip.mjs": "export default () => ({\n  Activat() {},\n});" });
  const problems = ["slip.mjs:2: error: pin.api has no function 'Activat'; did you mean 'Activate'?"];
  expect(await reportOf("--stand-in", `led=${join(cwd, "slip.mjs")}`)).toEqual({
    passed: false,
    results,
    problems,
  });
});

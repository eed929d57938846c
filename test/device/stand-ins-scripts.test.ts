import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { typingsOfFile } from "../../src/device/stand-ins/typings.ts";
import { packagePath } from "../../src/host/locations.ts";
import { makeFolder, writeFiles } from "../support/project.ts";
import { standInsIn } from "./stand-ins-support.ts";
import { eventually } from "./support.ts";

const LAMP = `ENUM Colour { RED, GREEN };
BITMASK Parts { TOP, BASE };
FUNCTION le_result_t Get(uint8 index, Colour colour OUT, string name[4] OUT);
FUNCTION le_result_t Judge(int64 result OUT, Parts parts OUT, bool isOn OUT, uint8 bytes[4] OUT);
HANDLER Faded(uint8 level);
FUNCTION le_result_t Fade(Faded done);
EVENT Change(Faded handler);`;

const withScript = (script: string, more = {}) =>
  standInsIn({ "lamp.api": LAMP, "stand-ins/lamp.mjs": script, ...more });
const withGet = (body: string) =>
  `export default (standIn) => ({\n  Get(inputs, caller) {\n    ${body}\n  },\n});`;

describe("a mistake is told with its file and line, and the call is answered all the same", () => {
  test.for([
    ["bad syntax", withGet("return (;"), "3: error: Unexpected token ';'"],
    ["no function", "\nexport default {};", "2: error: a script must export a function"],
    ["a missing import", '\nimport "./none.js";\nexport default () => {};', "2: error: Cannot find module"],
    ["a failed start", "export default () => {\n  nothing();\n};", "2: error: nothing is not defined"],
    ["a throw", withGet('throw "text";'), "2: error: text"],
    [
      "a bad item",
      withGet('return { colour: "GREN" };'),
      "2: error: 'colour' in the answer to Get cannot be 'GREN'; did you mean 'GREEN'?",
    ],
    [
      "a bad event",
      withGet('standIn.fire("Change", { level: 256 });'),
      "3: error: 'level' in event Change must be an integer from 0 to 255, not 256",
    ],
    ["a timer", withGet("setTimeout(() => null.member);"), "3: error: Cannot read properties of null"],
    ["a clean-up", withGet("caller.onClose(() => null.member);"), "3: error: Cannot read properties of null"],
    ["an exit", withGet("process.exit(3);"), "3: error: a script cannot exit"],
  ] as const)("%s", async ([, script, mistake]) => {
    const { call, close, standIns } = await withScript(script);
    expect(await call("Get", 0)).toEqual(["LE_OK", "RED", ""]);
    close();
    await eventually(() =>
      expect([...standIns.mistakes]).toEqual([expect.stringContaining(`stand-ins/lamp.mjs:${mistake}`)]),
    );
  });

  test("a change of state, which is then taken back", async () => {
    const { set, shell, standIns } = await withScript(
      "export default ({ keep }) => {\n  keep({ n: 1 }, () => nothing());\n};",
    );
    await expect(set("n=2")).rejects.toThrow("nothing is not defined");
    expect(await shell.get("lamp")).toEqual({ n: 1 });
    expect([...standIns.mistakes]).toEqual(["stand-ins/lamp.mjs:2: error: nothing is not defined"]);
  });

  test("an endless loop", async () => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    onTestFinished(() => void vi.useRealTimers());
    const { call, standIns } = await withScript(withGet("for (;;);"));
    const answer = call("Get", 0);
    vi.advanceTimersByTime(11_000);
    expect([await answer, await call("Get", 0)]).toEqual(Array(2).fill(["LE_OK", "RED", ""]));
    expect([...standIns.mistakes]).toEqual([
      "stand-ins/lamp.mjs:2: error: the script is stopped: Get has been busy for 10 s",
    ]);
  });
});

test("a script calls back when it likes, hangs up, prints, and works other stand-ins", async () => {
  const script = `module.exports = (standIn) => ({
    Fade({ done }) { setTimeout(done, 0, { level: 9 }); },
    async Get({ index }, caller) {
      console.log("asked by", caller.app);
      await standIn.other("adc").set({ channels: { LIGHT: index } });
      caller.disconnect();
      return "LE_FAULT";
    },
  });`;
  const files = {
    "lamp.api": LAMP,
    "adc.api": "FUNCTION le_result_t ReadValue(string name[8], int32 mv OUT);",
  };
  const { call, heard, expulsions, shell, log } = await standInsIn({ ...files, "x.cjs": script }, [
    "lamp=x.cjs",
  ]);
  await call("Fade");
  await eventually(() => expect(heard).toEqual([[9]]));
  expect(await call("Get", 12)).toEqual(["LE_FAULT", "RED", ""]);
  expect([expulsions.length, await shell.get("adc")]).toEqual([1, { channels: { LIGHT: 12 } }]);
  await eventually(() => expect(log).toContain("x.cjs: asked by app"));
});

test("a script that is named must exist, and have a stand-in", async () => {
  await expect(standInsIn({ "lamp.api": LAMP }, ["lamp.js"])).rejects.toThrow("there is no script 'lamp.js'");
  await expect(standInsIn({ "lamp.api": LAMP, "lmap.js": "" }, ["lmap.js"])).rejects.toThrow(
    "no stand-in called 'lmap'",
  );
});

test("words from a shell are read by the type of what they name", async () => {
  const { call, shell, heard } = await standInsIn({ "lamp.api": LAMP });
  const answer = (name: string, ...words: string[]) => shell.answer("lamp", name, words, null);
  await answer("Get", "LE_BUSY", "name=12", '{"colour": "GREEN"}');
  expect(await call("Get", 0)).toEqual(["LE_BUSY", "GREEN", "12"]);
  await answer("Judge", "-6", "result=9007199254740993", "parts=TOP|BASE", "isOn=1", "bytes=hi");
  expect(await call("Judge")).toEqual([-6, 9007199254740993n, ["TOP", "BASE"], true, [104, 105]]);
  await shell.answer("lamp", "Get", null, null);
  expect(await call("Get", 0)).toEqual(["LE_OK", "RED", ""]);
  await answer("Fade", "LE_FAULT");
  expect([await call("Fade"), heard]).toEqual([["LE_FAULT"], []]);

  await expect(answer("Get", "name=12345")).rejects.toThrow("must be text of at most 4 bytes");
  await expect(answer("Get", "OK")).rejects.toThrow("cannot be 'OK'");
  await expect(answer("Get", "color=RED")).rejects.toThrow("the answer to Get has no 'color'");
  await expect(shell.set("lamp", ["level=1"])).rejects.toThrow("keeps no 'level'");
});

test("the generated types take a right script, and refuse a wrong one", async () => {
  const typed = (body: string) =>
    `/** @type {import("./lamp").Script} */\nexport default (standIn) => ({\n${body}\n});`;
  const cwd = makeFolder({
    "lamp.api": LAMP,
    "right.js": typed(`Get: ({ index }) => (index > 1 ? "LE_FAULT" : { colour: "RED" }),
      Fade({ done }) { done({ level: 1 }); standIn.fire("Change", { level: 2 }); standIn.answer("Get", { name: "a" }); },
      async Judge() { await standIn.other("pin").fire("Edge", { isHigh: true }); return { return: "LE_OK", result: 1n }; }`),
    "item.js": typed('Get: () => ({ colour: "BLUE" })'),
    "event.js": typed('Get() { standIn.fire("Chnge"); }'),
  });
  writeFiles(cwd, { "lamp.d.ts": typingsOfFile(join(cwd, "lamp.api"), []) });
  const flags = ["--noEmit", "--strict", "--allowJs", "--checkJs", "--lib", "es2020", "--target", "es2020"];
  const files = ["right.js", "item.js", "event.js"];
  const { stdout } = await execa(packagePath("node_modules/.bin/tsc"), [...flags, ...files], {
    cwd,
    reject: false,
  });
  expect(new Set(stdout.match(/^\S+?(?=\()/gm)), stdout).toEqual(new Set(["item.js", "event.js"]));
});

import { expect, test } from "vitest";
import { printLogLine } from "../../src/device/log/device-log.ts";
import { type LogChoices, LogView } from "../../src/device/log/view.ts";

const time = new Date(2026, 0, 1, 9, 5, 7).toISOString();
const LINES = [
  ["[supervisor]", "pump/motor started (pid 7)"],
  ["pump", " DBUG | motor[7]/c T=main | c.c f() 1 | detail"],
  ["pump", " INFO | pump[8]/c T=main | c.c f() 2 | a | b"],
  ["pump", "printed"],
  ["tank", "-WRN- | tank[9]/c T=main | t.c g() 3 | low"],
  ["pump", "*EMR* | pump[8]/framework T=main | crash.c showCrash() 4 | Crashed with SIGSEGV at:"],
  ["pump", "    at f (c/c.c:5)"],
  ["[supervisor]", "pump/pump was killed by SIGSEGV; action: ignore"],
].map(([source = "", text = ""]) => ({ time, source, text }));

function shown(choices: Partial<LogChoices>) {
  const view = new LogView({ isShort: false, hasColour: false, ...choices });
  return LINES.map((line) => view.print(line));
}

const numbersShown = (choices: Partial<LogChoices>) =>
  shown(choices).flatMap((text, index) => (text ? index : []));

test("off a terminal, lines keep their whole form", () => {
  expect(shown({})).toEqual(LINES.map(printLogLine));
});

test("on a terminal they are short", () => {
  expect(shown({ isShort: true }).slice(0, 5)).toEqual([
    "09:05:07 [supervisor] pump/motor started (pid 7)\n",
    "09:05:07 pump/motor   debug: detail (c.c:1)\n",
    "09:05:07 pump         a | b\n",
    "09:05:07 pump         printed\n",
    "09:05:07 tank         warn: low (t.c:3)\n",
  ]);
  expect(shown({ isShort: true, hasColour: true })[4]).toContain("\x1b[33mwarn: low\x1b[0m");
});

test("a level keeps a crash's stack, and an app keeps what the device says of it", () => {
  expect(numbersShown({ level: "warning" })).toEqual([4, 5, 6, 7]);
  expect(numbersShown({ level: "error" })).toEqual([5, 6, 7]);
  expect(numbersShown({ apps: ["pump"] })).toEqual([0, 1, 2, 3, 5, 6, 7]);
  expect(numbersShown({ apps: ["tank"] })).toEqual([4]);
});

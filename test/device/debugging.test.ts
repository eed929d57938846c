import { readdirSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { worksHere } from "../runtime/support.ts";
import { makeFolder, runTool } from "../support/project.ts";
import { lacks, skipsSlowTests } from "../support/tools.ts";
import { eventually, hasNamespaces } from "./support.ts";

const CLIENT = `#include "legato.h"
#include "interfaces.h"
#include "poke.h"
static void misbehave(const char* how) {
    if (strcmp(how, "write") == 0) poke();
    if (strcmp(how, "library") == 0) printf("<%s>", nowhere + 1);
    if (strcmp(how, "abort") == 0) abort();
    if (strcmp(how, "call") == 0) ((void (*)(void))nowhere)();
    if (strcmp(how, "overflow") == 0) printf("%d\\n", INT_MAX - 1 + (int)strlen(how));
    if (strcmp(how, "pool") == 0) le_mem_Release(nowhere = le_mem_ForceAlloc(le_mem_CreatePool("p", 8))), *nowhere = 1;
    exit(0);
}
static void onLow(int32_t level, void* context) {
    uint8_t bytes[600] = {[599] = 7};
    char name[9];
    tank_Fill(TANK_FAST, bytes, sizeof bytes, NULL, name, sizeof name);
    misbehave(le_arg_GetArg(0));
}
COMPONENT_INIT { tank_AddLowHandler(onLow, NULL); }
`;

const SERVER = `#include "legato.h"
#include "interfaces.h"
le_result_t tank_Fill(tank_Speed_t speed, const uint8_t* bytes, size_t count, int32_t* level, char* name, size_t size) {
    snprintf(name, size, "last %d", bytes[599]);
    return LE_BUSY;
}
static void tell(void* handler, void* context) { ((tank_LowFunc_t)handler)(3, context); }
tank_LowHandlerRef_t tank_AddLowHandler(tank_LowFunc_t handler, void* context) {
    le_event_QueueFunction(tell, handler, context);
    return (void*)1;
}
void tank_RemoveLowHandler(tank_LowHandlerRef_t handler) {}
COMPONENT_INIT {}
`;

/** The client runs once for each of `ways`, in a process of that name. Its component is outside the system's folder. */
function project(ways: string[], settings = "") {
  const runs = ways.map((way) => `${way} = ( pump ${way} )`).join(" ");
  const folder = makeFolder({
    "top/system.sdef": "apps: { pump tank } bindings: { pump.tank -> tank.tank }",
    "top/pump.adef": `executables: { pump = ( $CURDIR/../pump ) } extern: { pump.pump.tank }
      processes: { run: { ${runs} } } ${settings}`,
    "top/tank.adef":
      "executables: { tank = ( tank ) } extern: { tank.tank.tank } processes: { run: { ( tank ) } }",
    "top/tank.api": `ENUM Speed { SLOW, FAST };
      FUNCTION le_result_t Fill(Speed speed, uint8 bytes[600], int32 level OUT, string name[8] OUT);
      HANDLER Low(int32 level);
      EVENT Low(Low handler);`,
    "pump/Component.cdef": "sources: { main.c } requires: { api: { $CURDIR/../top/tank.api } }",
    "pump/main.c": CLIENT,
    "pump/poke.h": "static char* volatile nowhere;\nstatic void poke(void) { *nowhere = 1; }\n",
    "top/tank/Component.cdef": "sources: { main.c } provides: { api: { $CURDIR/../tank.api } }",
    "top/tank/main.c": SERVER,
  });
  return join(folder, "top");
}

function run(cwd: string, flags: string[]) {
  const env = { WP85_TOOLCHAIN_PREFIX: "arm-linux-gnueabihf-" };
  const running = runTool("mk", ["run", "system.sdef", ...flags], { cwd, env, all: true });
  onTestFinished(async () => {
    running.kill();
    await running;
  });
  let output = "";
  running.all?.on("data", (text) => {
    output += text;
  });
  const shows = (pattern: RegExp) =>
    eventually(() => {
      expect(output).toMatch(pattern);
      return pattern.exec(output) as string[];
    });
  return { running, shows, output: () => output };
}

const SANDBOX = hasNamespaces() ? ["--sandbox"] : [];
const lacksArm = lacks("arm-linux-gnueabihf-gcc", "qemu-arm");
const PROCESSORS = [
  { name: "this machine", flags: [], isLacking: false, debuggers: ["gdb", "gdbserver"] },
  { name: "ARM", flags: ["-t", "wp85"], isLacking: lacksArm, debuggers: ["gdb-multiarch"] },
];

for (const { name, flags, isLacking, debuggers } of PROCESSORS) {
  test.skipIf(isLacking)(`a crash names the user's frames, and messages are traced, on ${name}`, async () => {
    const cwd = project(["write", "library", "abort", "call"]);
    const { shows, output } = run(cwd, [...flags, ...SANDBOX, "--trace"]);
    await shows(/(?:was killed by SIG.*){4}/s);
    const lines = output()
      .split("\n")
      .map((line) => line.replace(/^\S+ \S+ \| /, ""));
    const stackFrom = (line: number) => {
      const start = lines.indexOf(`    at misbehave (pump/main.c:${line})`);
      return lines.slice(start - 1, start + 2).map((text) => text.trim());
    };
    const caller = "at onLow (pump/main.c:17)";
    const inLibrary = expect.stringMatching(/^in libc\.so\.6/);
    const inHeader = "at poke (pump/poke.h:2)";
    expect(stackFrom(5)).toEqual([inHeader, expect.any(String), caller]);
    expect(lines[lines.indexOf(`    ${inHeader}`) - 1]).toContain("Crashed with SIGSEGV");
    expect(stackFrom(6)).toEqual([inLibrary, expect.any(String), caller]);
    expect(stackFrom(7)).toEqual([inLibrary, expect.any(String), caller]);
    expect(stackFrom(8)).toEqual(["at 0x0, where there is no code", expect.any(String), caller]);
    expect(output()).not.toContain("core dumped");
    expect(readdirSync(cwd, { recursive: true }).filter((path) => /\bcore$/.test(String(path)))).toEqual([]);

    expect(lines).toContain("pump <- tank.tank: event Low(level: 3)");
    expect(lines).toContain(`pump -> tank.tank: Fill(speed: FAST, bytes: [${"0, ".repeat(32)}and 568 more])`);
    expect(lines).toContain('pump <- tank.tank: Fill returns result: LE_BUSY, name: "last 7"');
  });

  test.skipIf(isLacking || lacks(...debuggers) || (skipsSlowTests && name === "ARM"))(
    `the printed line attaches a debugger on ${name}`,
    async () => {
      const cwd = project(["idle", "write"], "start: manual\nmaxWatchdogTimeout: 1\nwatchdogTimeout: 1");
      const { shows, output } = run(cwd, [...flags, "--debug", "pump/write"]);
      const [, line] = await shows(/pump\/write waits for a debugger at 127\.0\.0\.1:\d+.*\n.* \| (gdb.*)\n/);
      const commands = "-batch -ex 'break onLow' -ex continue -ex detach";
      const { stdout } = await execa("sh", ["-c", `${line} ${commands}`], { cwd: "/" });
      expect(stdout).toMatch(/onLow \(level=3, .*\) at pump\/main\.c:1\d\n1\d\t.*(?:onLow|uint8_t bytes)/);
      await shows(/pump\/write was killed by SIGSEGV/);
      expect(output()).not.toContain("watchdog run out");
    },
  );
}

test.skipIf(!worksHere("address,undefined"))("each sanitizer's report fails the tests", async () => {
  const cwd = project(["overflow", "pool", "clean"]);
  const { stdout, stderr, exitCode } = await run(cwd, ["--sanitize", "--test", "--json", ...SANDBOX]).running;
  expect(JSON.parse(String(stdout)).problems).toEqual([
    expect.stringMatching(/^pump\/overflow: .*main\.c:9:\d+: runtime error: signed integer overflow/),
    expect.stringMatching(/^pump\/pool: AddressSanitizer: use-after-poison pump\/main\.c:10 in misbehave/),
  ]);
  expect(stderr).not.toContain("unbundled-library");
  expect(exitCode).toBe(1);
});

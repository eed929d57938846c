// Times a call from one process to another through Legato's real service directory, with the interface code of
// the original's mkexe and with ours.
//
//     LEGATO_ROOT=... node bench/round-trip.js
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { unshareArguments } from "../test/compat/private-directory.js";

const root = process.env.LEGATO_ROOT;
if (!root) {
  console.error("Set LEGATO_ROOT to a Legato that is built for localhost.");
  process.exit(1);
}

const ROUNDS = 9;
const TOOLS = { original: join(root, "bin"), ours: fileURLToPath(new URL("../bin", import.meta.url)) };
const INCLUDES = '#include "legato.h"\n#include "interfaces.h"\n';
const FILES = {
  "echo.api": `STRUCT Point { int32 x; double y; string tag[8]; };
    FUNCTION int32 Number(int32 value IN);
    FUNCTION Points(Point given[4] IN, Point taken[4] OUT);`,
  "server/Component.cdef": "sources: { server.c } provides: { api: { echo.api } }",
  "server/server.c": `${INCLUDES}
    int32_t echo_Number(int32_t value) { return value; }
    void echo_Points(const echo_Point_t* given, size_t count, echo_Point_t* taken, size_t* room) {
      memcpy(taken, given, (*room = count) * sizeof *given);
    }
    COMPONENT_INIT {}`,
  "client/Component.cdef": "sources: { client.c } requires: { api: { echo.api } }",
  "client/client.c": `${INCLUDES}
    #define TIME(name, call) do { \\
      le_clk_Time_t start = le_clk_GetRelativeTime(); \\
      for (int count = 0; count < 20000; count++) call; \\
      le_clk_Time_t spent = le_clk_Sub(le_clk_GetRelativeTime(), start); \\
      printf("%s: %f\\n", name, (spent.sec * 1e6 + spent.usec) / 20000); \\
    } while (0)
    COMPONENT_INIT {
      echo_Point_t points[4] = {{1, 2.5, "tag"}};
      size_t room = 4;
      TIME("one value each way", echo_Number(7));
      TIME("eight structs", echo_Points(points, 4, points, &room));
      exit(0);
    }`,
};

const cwd = realpathSync(mkdtempSync(join(tmpdir(), "mktools-bench-")));
try {
  for (const [name, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  for (const [side, tools] of Object.entries(TOOLS)) {
    const mkexe = execa({ cwd, env: { PATH: `${tools}:${process.env.PATH}` } });
    for (const part of ["server", "client"]) {
      const flags = ["-w", `${side}/${part}`, "-l", `${side}/lib`, "-C", "-O2 -DNO_LOG_CONTROL"];
      await mkexe(join(tools, "mkexe"), ["-o", `${side}/bin/${part}`, ...flags, part]);
    }
  }

  // The sides take turns, on one processor: waking another one takes far longer, and varies, whoever asks.
  const times = {};
  for (let round = 0; round < ROUNDS; round++) {
    for (const side of Object.keys(TOOLS)) {
      const programs = ["server", "client"].map((part) => join(cwd, side, "bin", part));
      const args = ["-c", "0", "unshare", ...unshareArguments(programs, { echo: "echo" })];
      const { stdout } = await execa("taskset", args, { cwd, lines: true });
      for (const [call, time] of stdout.map((line) => line.split(": "))) {
        times[call] = { ...times[call], [side]: [...(times[call]?.[side] ?? []), Number(time)] };
      }
    }
  }
  const median = (values) => values.toSorted((left, right) => left - right)[ROUNDS >> 1].toFixed(1);
  for (const [call, { original, ours }] of Object.entries(times)) {
    console.log(`${call}: the original ${median(original)} µs, mktools ${median(ours)} µs`);
  }
} finally {
  rmSync(cwd, { recursive: true, force: true });
}

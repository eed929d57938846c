// Compares the cost of our interface code with the original's: the time of a call, and the size of a library.
//
//     LEGATO_ROOT=... node bench/ipc.js
//
// Each side builds with its own mkexe. The transport is a loopback in one process, so the times hold only the
// generated code of both ends. One row shows the least that a real transport adds to either: a byte sent to
// another process and back.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { loopback, probe, writeApis } from "../test/compat/ipc/loopback.js";

const root = process.env.LEGATO_ROOT;
if (!root) {
  console.error("Set LEGATO_ROOT to a Legato that is built for localhost.");
  process.exit(1);
}

const TOOLS = { original: join(root, "bin"), ours: fileURLToPath(new URL("../bin", import.meta.url)) };

const TIMER = `#include "legato.h"
#include "interfaces.h"
#include <math.h>
#include <sys/socket.h>

#define TIME(name, call) do {                                                             \\
    double best = 1e9;                                                                    \\
    for (int round = 0; round < 15; round++) {                                            \\
        clock_t start = clock();                                                          \\
        for (int count = 0; count < 10000; count++) call;                                 \\
        best = fmin(best, (double)(clock() - start) / CLOCKS_PER_SEC / 10000);            \\
    }                                                                                     \\
    printf("%s: %.0f\\n", name, best * 1e9);                                               \\
} while (0)

static void Bounce(int socket) {
    char byte = 0;
    if (write(socket, &byte, 1) != 1 || read(socket, &byte, 1) != 1) _exit(0);
}

COMPONENT_INIT {
    int ends[2];
    LE_ASSERT(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends) == 0);
    if (fork() == 0) for (close(ends[0]);;) Bounce(ends[1]);
    TIME("a bare socket, this process's half (ns)", Bounce(ends[0]));
    uint16_t numbers[8] = {0};
    size_t room = 8;
    int8_t a; uint64_t b; bool c; double d; size_t e;
    remote_Line_t line = {{1, "from", true}, 2.5, SHAPES_RED};
    shapes_Point_t points[3] = {{1, "a", true}};
    TIME("one value each way (ns)", remote_Fire(false));
    TIME("five outputs (ns)", remote_Outputs(&a, &b, &c, &d, &e, NULL, NULL, NULL));
    TIME("a string and two arrays (ns)", remote_Reverse(numbers, 8, "sixteen bytes...", numbers, &room));
    TIME("eight structs (ns)", remote_Stretch(&line, points, 3, &line, points, &room));
    exit(0);
}
`;

const EMPTY = join(probe, "server/start.c");
const clientOf = (api) => `sources: { ${EMPTY} }\nrequires: { api: { ${api} [manual-start] } }\n`;
const FILES = {
  "server/Component.cdef": `sources: { ${probe}/server/server.c ${EMPTY} }\nprovides: { api: { probe.api } }\n`,
  "timer/Component.cdef": "sources: { timer.c }\nrequires: { api: { remote = probe.api } }\n",
  "timer/timer.c": TIMER,
  "one.api": "FUNCTION Print(string text[100]);\n",
  "oneFunction/Component.cdef": clientOf("one.api"),
  "le_cfg/Component.cdef": clientOf("le_cfg.api"),
};
const SIZES = {
  oneFunction: "a client of one function",
  le_cfg: "a client of le_cfg",
  server: "a server of 10",
};

const TURNS = 5;

/** Gives a function that runs a program in the folder that it has built in. */
function build(cwd, tools, optimisation) {
  const env = { ...process.env, PATH: `${tools}:${process.env.PATH}`, LD_LIBRARY_PATH: cwd };
  const run = (program, ...args) =>
    execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: "pipe" });
  writeApis(cwd, ["struct arrays"]);
  for (const [name, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  const flags = `${optimisation} -DNO_LOG_CONTROL -DTRACED_IDS=0 -DWITHOUT_STRUCT_ARRAYS`;
  run(join(tools, "mkexe"), "-o", "bench", "-C", flags, "timer", ...Object.keys(SIZES), loopback, EMPTY);
  return run;
}

/** Pairs of a label and a figure. */
function measure(run) {
  const lines = run("./bench").trim().split("\n");
  const sizes = Object.entries(SIZES).map(([component, label]) => {
    const [, columns] = run("size", `libComponent_${component}.so`).split("\n");
    return [`${label} (bytes)`, columns.trim().split(/\s+/)[3]];
  });
  return [...lines.map((line) => line.split(": ")), ...sizes];
}

const scratch = mkdtempSync(join(tmpdir(), "mktools-bench-"));
try {
  const builds = ["-O0", "-O2"].flatMap((optimisation) =>
    Object.entries(TOOLS).map(([side, tools]) => {
      const run = build(mkdtempSync(`${scratch}/`), tools, optimisation);
      return { column: `${side} ${optimisation}`, run };
    }),
  );
  // The builds take turns, since the machine's speed drifts.
  const table = {};
  for (let turn = 0; turn < TURNS; turn++) {
    for (const { column, run } of builds) {
      for (const [label, figure] of measure(run)) {
        table[label] = { ...table[label], [column]: Math.min(figure, table[label]?.[column] ?? figure) };
      }
    }
  }
  console.table(table);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

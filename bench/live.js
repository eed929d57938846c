// Measures live update: what --live costs at run time, how long a patch holds threads, and the time from saving
// a file to running its code.
//
//     node bench/live.js
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { transformSync } from "esbuild";
import { callHeavy, ECHO, edited, threaded, WATCHED, WORKLOADS } from "./live-programs.js";
import { printHeadings, printRow, run, scratch, tool } from "./patch-support.js";

const CALL_ROUNDS = 15;
const IPC_ROUNDS = 5;
const PATCHES = 9;
const EDITS = 7;

delete process.env.LEGATO_ROOT;
const median = (values) => values.toSorted((left, right) => left - right)[values.length >> 1];
const against = (value, base) => `${value >= base ? "+" : ""}${((value / base - 1) * 100).toFixed(1)}%`;
const mk = (...args) => run(tool("mk"), args);

function write(files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(scratch, name)), { recursive: true });
    writeFileSync(join(scratch, name), text);
  }
}

/** Each copy lies in a folder of its own, with its library. */
async function buildProgram(name, sources, { isLive = true, cflags = [] } = {}) {
  const cdef = `sources: { ${Object.keys(sources).join(" ")} } cflags: { ${cflags.join(" ")} }`;
  const files = Object.entries({ ...sources, "Component.cdef": cdef });
  write(Object.fromEntries(files.map(([file, text]) => [`${name}/code/${file}`, text])));
  const args = ["-o", "program", "-C", "-O2", ...(isLive ? ["--live"] : []), "code"];
  await run(tool("mkexe"), args, { cwd: join(scratch, name) });
  return join(scratch, name, "program");
}

function start(program, args = []) {
  const child = run(program, args, { reject: false, buffer: false, stderr: "ignore" });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const until = async (pattern) => {
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      const match = pattern.exec(line.value);
      if (match) return match;
    }
    throw new Error(`${program} ${args.join(" ")} ended before it printed ${pattern}`);
  };
  return { pid: String(child.pid), stdin: child.stdin, until, stop: () => child.kill() && child };
}

/** Those that a live build gives gcc, so that only the no-op is missing. */
async function flagsOfLiveBuilds() {
  const source = readFileSync(new URL("../src/live/build/flags.ts", import.meta.url), "utf8");
  const { code } = transformSync(source, { loader: "ts" });
  const { patchableFlags } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  return patchableFlags(Number.parseInt(execFileSync("gcc", ["-dumpversion"], { encoding: "utf8" }), 10), []);
}

async function calls() {
  const sources = { "calls.c": callHeavy(1) };
  const plain = await buildProgram("plain", sources, { isLive: false });
  const apart = await buildProgram("apart", sources, { isLive: false, cflags: await flagsOfLiveBuilds() });
  const live = await buildProgram("live", sources);
  await mk(
    "live",
    "patch",
    live,
    await buildProgram("salted", { "calls.c": callHeavy(2) }),
    "-o",
    "salt.live",
  );

  const sides = [plain, apart, live, live].map((program) => ({ ...start(program), best: [] }));
  const time = async (side) => {
    side.stdin.write("\n");
    const times = (await side.until(/.+/))[0].split(" ").map(Number);
    side.best = times.map((spent, index) => Math.min(spent, side.best[index] ?? spent));
  };
  await time({ ...sides[3] });
  await mk("live", "apply", "salt.live", sides[3].pid);
  for (let round = 0; round < CALL_ROUNDS; round++) for (const side of sides) await time(side);
  for (const side of sides) await side.stop();

  printHeadings(
    "Work",
    "`-O2`",
    "No inlining",
    "`--live`",
    "Against `-O2`",
    "Against no inlining",
    "Patched",
  );
  for (const [index, name] of WORKLOADS.entries()) {
    const times = sides.map(({ best }) => best[index]);
    const [ofPlain, ofApart, ofLive, ofPatched] = times.map((spent) => `${spent.toFixed(1)} ms`);
    const ratios = [against(times[2], times[0]), against(times[2], times[1])];
    printRow(name, ofPlain, ofApart, ofLive, ...ratios, ofPatched);
  }
}

/** On one processor: waking another one takes far longer than a call, and varies. */
async function roundTrips() {
  write(ECHO);
  const best = { plain: Infinity, live: Infinity };
  for (let round = 0; round < IPC_ROUNDS; round++) {
    for (const side of Object.keys(best)) {
      const flags = ["-C", "-O2", "-w", `echo-${side}`, ...(side === "live" ? ["--live"] : [])];
      const device = start("taskset", ["-c", "0", tool("mk"), "run", "echo.adef", ...flags]);
      best[side] = Math.min(best[side], Number((await device.until(/round trip: (\S+)/))[1]));
      await device.stop();
    }
  }
  printHeadings("IPC", "`-O2`", "`--live`", "Against `-O2`");
  const [plain, live] = [best.plain, best.live].map((time) => `${time.toFixed(2)} µs`);
  printRow("A round trip", plain, live, against(best.live, best.plain));
}

async function pauses() {
  const edits = {
    "One function": { step: 2 },
    "A struct gains a field": { field: "long more;" },
    "1,000 frames gain a local": { local: "long more[4] = {0}; (void)more;" },
  };
  const base = await buildProgram("base", threaded({}));
  const target = start(base);
  await target.until(/ready/);
  printHeadings("Immediate patch", "Median pause", "Longest");
  for (const [name, edit] of Object.entries(edits)) {
    await mk("live", "patch", base, await buildProgram("next", threaded(edit)), "-o", "edit.live");
    const held = [];
    for (let count = 0; count < PATCHES; count++) {
      const { stdout } = await mk("live", "apply", "edit.live", target.pid, "--json");
      held.push(JSON.parse(stdout).processes[0].pauseMicroseconds / 1000);
      await mk("live", "revert", target.pid);
    }
    printRow(name, ...[median(held), Math.max(...held)].map((time) => `${time.toFixed(2)} ms`));
  }
  await target.stop();
}

/** The editions count from the clock, so that no earlier run has left their objects in the cache. */
async function timeEdits(file, flags) {
  const first = Date.now() % 1e9;
  write({ ...WATCHED, "edited/edited.c": edited(first) });
  const device = start(tool("mk"), ["run", "--watch", file, ...flags]);
  await device.until(new RegExp(`edition ${first} runs`));
  const times = [];
  for (let edition = first + 1; edition <= first + EDITS; edition++) {
    await setTimeout(300);
    const saved = performance.now();
    write({ "edited/edited.c": edited(edition) });
    const [line] = await device.until(new RegExp(`edition ${edition} runs|\\[live\\].* restarts.*`));
    if (line.includes("restarts")) throw new Error(line);
    times.push(performance.now() - saved);
  }
  await device.stop();
  return `${(median(times) / 1000).toFixed(2)} s`;
}

async function edits() {
  printHeadings("From saving to new code", "`--watch --live`", "`--watch`");
  for (const [name, file] of Object.entries({
    "One app": "edited.adef",
    "A system of 10 apps": "ten.sdef",
  })) {
    printRow(name, await timeEdits(file, ["--live"]), await timeEdits(file, []));
  }
}

for (const part of [calls, roundTrips, pauses, edits]) {
  await part();
  console.log();
}

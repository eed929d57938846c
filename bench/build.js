// Times mksys, and the original's beside it if LEGATO_ROOT has one. Prints the tables of docs/performance.md.
import { appendFileSync, cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Command } from "commander";
import { execa } from "execa";
import { writeSystem } from "./system.js";

const program = new Command("node bench/build.js")
  .description("Time builds of a generated system, and of any others that are named.")
  .argument("[systems...]", "each an .sdef, then any flags for mksys: 'my.sdef -C -O2'")
  .option("--apps <count>", "the size of the generated system; 0 for none", Number, 20)
  .option("--runs <count>", "take the median of this many cold builds, and thrice as many others", Number, 3)
  .option("--scale <count>", "also compare time and memory with a system of this many apps", Number)
  .option("--quick", "time only rebuilds, after one build that is not timed")
  .option("--keep <dir>", "work in this folder and leave it, so that --quick need not build from cold again")
  .option("--no-original", "do not run the original")
  .addHelpText("after", "\nExample:\n  node bench/build.js --scale 200 'my/system.sdef -C -O2'")
  .parse();
const options = program.opts();

/** Longer than a watch takes to go back to rest, as it is between a person's edits. */
const BETWEEN_EDITS_MS = 2000;

const scratch = options.keep ? resolve(options.keep) : mkdtempSync(join(tmpdir(), "mktools-bench-"));
mkdirSync(scratch, { recursive: true });
const cacheDir = join(scratch, "cache");
const ours = {
  path: fileURLToPath(new URL("../bin/mksys", import.meta.url)),
  env: { MK_CACHE_DIR: cacheDir },
};
const originalBin = process.env.LEGATO_ROOT && join(process.env.LEGATO_ROOT, "bin");
const original = options.original &&
  originalBin &&
  existsSync(join(originalBin, "mksys")) && {
    path: join(originalBin, "mksys"),
    env: { PATH: `${originalBin}:${process.env.PATH}` },
  };

/** In seconds: of all the children that have ended; or of a process that is still running, and of its children. */
function cpuOf(pid) {
  const fields = readFileSync(`/proc/${pid ?? "self"}/stat`, "latin1")
    .split(") ")
    .at(-1)
    .split(" ");
  return fields.slice(pid ? 11 : 13, 15).reduce((sum, ticks) => sum + Number(ticks), 0) / 100;
}

async function timed(work, pid) {
  const [start, cpu] = [performance.now(), cpuOf(pid)];
  await work();
  return { wall: (performance.now() - start) / 1000, cpu: cpuOf(pid) - cpu };
}

/** One for each subject. They take turns, since the machine's speed drifts. */
async function mediansOf(runs, subjects, measure) {
  const results = subjects.map(() => []);
  for (let run = 0; run < runs; run++) {
    for (const [at, subject] of subjects.entries()) results[at].push(await measure(subject));
  }
  return results.map((times) => times.sort((left, right) => left.wall - right.wall)[runs >> 1]);
}

async function medianOf(runs, measure) {
  const [median] = await mediansOf(runs, [measure], (only) => only());
  return median;
}

/** Builds run in a copy of the folder of the .sdef, so that edits harm nothing. */
function checkOut(system, folder = mkdtempSync(join(scratch, "checkout-"))) {
  cpSync(dirname(system.sdef), folder, {
    recursive: true,
    filter: (path) => !/\/(_build.*|\.git)$/.test(path),
  });
  return folder;
}

function start(tool, system, cwd, { env = {}, flags = [] } = {}) {
  const args = [basename(system.sdef), "-w", "_build", ...system.flags, ...flags];
  return execa(tool.path, args, { cwd, env: { ...tool.env, ...env } });
}

function mksys(tool, system, cwd, more) {
  return timed(() => start(tool, system, cwd, more));
}

function compileCommands(folder) {
  return JSON.parse(readFileSync(join(folder, "_build/compile_commands.json"), "utf8"));
}

/** The user's sources compiled as plain gcc does it, and linked into one library for each component. */
async function timeUsersCode(folder) {
  const compiles = compileCommands(folder);
  const objectDirs = new Set(compiles.map(({ output }) => dirname(output)));
  const links = [...objectDirs].map((dir) => {
    const members = compiles.filter(({ output }) => dirname(output) === dir);
    return [
      members[0].arguments[0],
      "-shared",
      "-o",
      join(dir, "plain.so"),
      ...members.map(({ output }) => output),
    ];
  });
  const runAll = (commands) => {
    const queue = commands.values();
    const work = async () => {
      for (const [tool, ...args] of queue) await execa(tool, args, { cwd: folder });
    };
    return Promise.all(Array.from({ length: availableParallelism() + 1 }, work));
  };
  return timed(async () => {
    await runAll(compiles.map((command) => command.arguments));
    await runAll(links);
  });
}

/** The last of the system's own sources, relative to a folder that we have built in. */
function editableIn(folder) {
  return compileCommands(folder)
    .findLast(({ file }) => file.startsWith(folder))
    ?.file.slice(folder.length);
}

/** No two are alike, so none is found in the cache. */
function edit(path) {
  appendFileSync(path, `\nint benchmarkEdit${process.hrtime.bigint()} = 1;\n`);
}

/** From saving a file to the line that says that the bundle is built. */
async function timeWatch(system, folder, file, runs) {
  const watch = start(ours, system, folder, { flags: ["--watch"] });
  const ended = watch.catch(() => {});
  const lines = createInterface(watch.stdout)[Symbol.asyncIterator]();
  const until = async (pattern) => {
    for (let line = ""; !pattern.test(line); ) {
      line = (await lines.next()).value;
      if (line === undefined) await watch;
    }
  };
  try {
    await until(/./);
    return await medianOf(runs, async () => {
      await setTimeout(BETWEEN_EDITS_MS);
      return timed(() => {
        edit(join(folder, file));
        return until(/^Built/);
      }, watch.pid);
    });
  } finally {
    watch.kill("SIGINT");
    await ended;
  }
}

/** A folder in which `tool` has built the system, and how long that took from cold. */
async function firstBuild(tool, system, { runs = options.runs, env } = {}) {
  const folder = join(scratch, `${tool === ours ? "ours" : "original"}-${system.name.replace(/\W+/g, "-")}`);
  if (options.quick) {
    if (!existsSync(folder)) checkOut(system, folder);
    await mksys(tool, system, folder);
    return { folder };
  }
  const cold = await medianOf(runs, () => {
    for (const path of [folder, ...(tool === ours ? [cacheDir] : [])])
      rmSync(path, { recursive: true, force: true });
    return mksys(tool, system, checkOut(system, folder), { env });
  });
  return { folder, cold };
}

/** One result for each of the `builds`. Their `file` is a C file of the system, relative to its folder. */
async function rebuilds(builds) {
  const runs = 3 * options.runs;
  const unchanged = await mediansOf(runs, builds, ({ tool, system, folder }) => mksys(tool, system, folder));
  if (!builds.every(({ file }) => file)) return unchanged.map((time) => ({ unchanged: time }));
  const edited = await mediansOf(runs, builds, ({ tool, system, folder, file }) => {
    edit(join(folder, file));
    return mksys(tool, system, folder);
  });
  const results = [];
  for (const [at, { tool, system, folder, file }] of builds.entries()) {
    const watched = tool === ours && (await timeWatch(system, folder, file, runs));
    results.push({ unchanged: unchanged[at], edited: edited[at], watched });
  }
  return results;
}

async function secondCheckout(system) {
  const folder = checkOut(system);
  const time = await mksys(ours, system, folder);
  rmSync(folder, { recursive: true });
  return time;
}

const seconds = (value) => `${value.toPrecision(value < 1 ? 2 : 3)} s`;
const show = (time) => (time ? `${seconds(time.wall)} (${seconds(time.cpu)})` : "");
const printRow = (...cells) => console.log(`| ${cells.join(" | ")} |`);

const percent = (part, whole) => `${((100 * part) / whole).toFixed(0)}%`;

async function compare(system) {
  const { folder, cold } = await firstBuild(ours, system);
  const second = cold && (await medianOf(3 * options.runs, () => secondCheckout(system)));
  const file = editableIn(folder);
  const [myRebuilds] = await rebuilds([{ tool: ours, system, folder, file }]);
  const mine = { cold, second, ...myRebuilds };
  const plain = cold && (await timeUsersCode(folder));
  const first = original && (await firstBuild(original, system));
  const [theirRebuilds] = first
    ? await rebuilds([{ tool: original, system, folder: first.folder, file }])
    : [];
  const theirs = { ...first, ...theirRebuilds };
  const row = (work, key, other = key) => {
    if (!mine[key]) return;
    const ratio = theirs[other] ? (theirs[other].wall / mine[key].wall).toFixed(1) : "";
    printRow(system.name, work, show(theirs[other]), show(mine[key]), ratio);
  };
  row("cold", "cold");
  row("nothing changed", "unchanged");
  row("one C file edited", "edited");
  row("one C file edited, with `--watch`", "watched", "edited");
  if (!cold) return;
  row(`second checkout (${percent(second.wall, cold.wall)} of cold)`, "second", "cold");
  const share = `${percent(plain.cpu, cold.cpu)} of our CPU time`;
  printRow(system.name, `plain gcc on the users' code alone (${share})`, "", show(plain), "");
}

function generated(count) {
  return { name: `${count} apps`, sdef: writeSystem(join(scratch, `system-${count}`), count), flags: [] };
}

async function scale(counts) {
  const report = join(scratch, "memory");
  const hook = `import fs from "node:fs"; import { isMainThread } from "node:worker_threads";
    if (isMainThread) process.on("exit", () => fs.writeFileSync(${JSON.stringify(report)}, String(process.resourceUsage().maxRSS)));`;
  const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(hook)}` };
  printRow(
    "Apps",
    "Cold",
    "Peak memory",
    "Nothing changed",
    "One edit",
    "Times the first row",
    "With `--watch`",
  );
  printRow(...Array(7).fill("---"));
  const builds = [];
  for (const count of counts) {
    const system = generated(count);
    const { folder, cold } = await firstBuild(ours, system, { runs: 1, env });
    const memory = cold ? `${(Number(readFileSync(report, "latin1")) / 1024).toFixed(0)} MB` : "";
    builds.push({ tool: ours, system, folder, file: editableIn(folder), count, cold, memory });
  }
  const results = await rebuilds(builds);
  for (const [at, { count, cold, memory }] of builds.entries()) {
    const { unchanged, edited, watched } = results[at];
    const growth = (edited.wall / results[0].edited.wall).toFixed(2);
    printRow(count, show(cold), memory, show(unchanged), show(edited), growth, show(watched));
  }
}

try {
  const sdk = process.env.LEGATO_ROOT ? "real Legato" : "the built-in SDK";
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}, ${sdk}.`);
  console.log("Times are on the clock, with CPU time in brackets.\n");
  printRow("System", "Work", "The original", "mktools", "Times faster");
  printRow(...Array(5).fill("---"));
  if (options.apps > 0) await compare(generated(options.apps));
  for (const [sdef, ...flags] of program.args.map((words) => words.split(/\s+/))) {
    await compare({ name: [basename(sdef), ...flags].join(" "), sdef: resolve(sdef), flags });
  }
  if (options.scale) {
    console.log();
    await scale([options.apps || 20, options.scale]);
  }
} finally {
  if (!options.keep) rmSync(scratch, { recursive: true, force: true });
}

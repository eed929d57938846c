// Times mksys, and the original's beside it if LEGATO_ROOT has one. Prints the tables of docs/performance.md.
import { appendFileSync, cpSync, existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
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
  .option("--no-original", "do not run the original")
  .addHelpText("after", "\nExample:\n  node bench/build.js --scale 200 'my/system.sdef -C -O2'")
  .parse();
const options = program.opts();

const scratch = mkdtempSync(join(tmpdir(), "mktools-bench-"));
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

/** Of all the children that have ended, in seconds. */
function childrenCpu() {
  const fields = readFileSync("/proc/self/stat", "latin1").split(") ").at(-1).split(" ");
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

async function timed(work) {
  const [start, cpu] = [performance.now(), childrenCpu()];
  await work();
  return { wall: (performance.now() - start) / 1000, cpu: childrenCpu() - cpu };
}

async function medianOf(runs, measure) {
  const results = [];
  for (let run = 0; run < runs; run++) results.push(await measure(run));
  return results.sort((left, right) => left.wall - right.wall)[runs >> 1];
}

/** Builds run in a copy of the folder of the .sdef, so that edits harm nothing. */
function checkOut(system) {
  const folder = mkdtempSync(join(scratch, "checkout-"));
  cpSync(dirname(system.sdef), folder, {
    recursive: true,
    filter: (path) => !/\/(_build.*|\.git)$/.test(path),
  });
  return folder;
}

function mksys(tool, system, cwd, env = {}) {
  const args = [basename(system.sdef), "-w", "_build", ...system.flags];
  return timed(() => execa(tool.path, args, { cwd, env: { ...tool.env, ...env } }));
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

/** `editable` is a C file of the system, relative to its folder. */
async function measure(tool, system, editable) {
  let folder;
  const cold = await medianOf(options.runs, () => {
    rmSync(cacheDir, { recursive: true, force: true });
    folder = checkOut(system);
    return mksys(tool, system, folder);
  });
  const runs = 3 * options.runs;
  const unchanged = await medianOf(runs, () => mksys(tool, system, folder));
  const second = tool === ours && (await medianOf(runs, () => mksys(tool, system, checkOut(system))));
  const own = () => compileCommands(folder).findLast(({ file }) => file.startsWith(folder));
  const file = tool === ours ? own()?.file.slice(folder.length) : editable;
  const edited =
    file &&
    (await medianOf(runs, (run) => {
      appendFileSync(join(folder, file), `\nint benchmarkEdit${run} = ${run};\n`);
      return mksys(tool, system, folder);
    }));
  return { cold, unchanged, edited, second, file, folder };
}

const seconds = (value) => `${value.toPrecision(value < 1 ? 2 : 3)} s`;
const show = (time) => (time ? `${seconds(time.wall)} (${seconds(time.cpu)})` : "");
const printRow = (...cells) => console.log(`| ${cells.join(" | ")} |`);

async function compare(name, system) {
  const mine = await measure(ours, system);
  const plain = await timeUsersCode(mine.folder);
  const theirs = original ? await measure(original, system, mine.file) : {};
  const row = (work, key, other = key) => {
    if (!mine[key]) return;
    const ratio = theirs[other] ? (theirs[other].wall / mine[key].wall).toFixed(1) : "";
    printRow(name, work, show(theirs[other]), show(mine[key]), ratio);
  };
  row("cold", "cold");
  row("nothing changed", "unchanged");
  row("one C file edited", "edited");
  row(
    `second checkout (${((100 * mine.second.wall) / mine.cold.wall).toFixed(0)}% of cold)`,
    "second",
    "cold",
  );
  printRow(name, "plain gcc on the users' code alone", "", show(plain), "");
}

async function scale(count) {
  const system = { sdef: writeSystem(join(scratch, `scale-${count}`), count), flags: [] };
  const folder = checkOut(system);
  const report = join(scratch, "memory");
  const hook = `import fs from "node:fs"; import { isMainThread } from "node:worker_threads";
    if (isMainThread) process.on("exit", () => fs.writeFileSync(${JSON.stringify(report)}, String(process.resourceUsage().maxRSS)));`;
  rmSync(cacheDir, { recursive: true, force: true });
  const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(hook)}` };
  const cold = await mksys(ours, system, folder, env);
  const megabytes = Number(readFileSync(report, "latin1")) / 1024;
  const unchanged = await mksys(ours, system, folder, env);
  appendFileSync(compileCommands(folder).at(-1).file, "\nint benchmarkEdit;\n");
  const edited = await mksys(ours, system, folder, env);
  const perApp = ({ wall }) => `${((1000 * wall) / count).toFixed(1)} ms`;
  printRow(count, show(cold), perApp(cold), perApp(unchanged), perApp(edited), `${megabytes.toFixed(0)} MB`);
}

try {
  const sdk = process.env.LEGATO_ROOT ? "real Legato" : "the built-in SDK";
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}, ${sdk}.`);
  console.log("Times are on the clock, with CPU time in brackets.\n");
  printRow("System", "Work", "The original", "mktools", "Times faster");
  printRow(...Array(5).fill("---"));
  if (options.apps > 0) {
    await compare(`${options.apps} apps`, {
      sdef: writeSystem(join(scratch, "system"), options.apps),
      flags: [],
    });
  }
  for (const [sdef, ...flags] of program.args.map((words) => words.split(/\s+/))) {
    await compare([basename(sdef), ...flags].join(" "), { sdef: resolve(sdef), flags });
  }
  if (options.scale) {
    console.log();
    printRow("Apps", "Cold", "Cold, per app", "Nothing changed, per app", "One edit, per app", "Peak memory");
    printRow(...Array(6).fill("---"));
    for (const count of [options.apps || 20, options.scale]) await scale(count);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

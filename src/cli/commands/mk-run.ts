import { mkdtempSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { build } from "../../build/build.ts";
import { builtApps } from "../../build/built-apps.ts";
import type { BuildOptions } from "../../build/types.ts";
import { afterBuild, type Watched, Watcher } from "../../build/watch.ts";
import { LONGEST_WAIT, MINUTE } from "../../device/basics/clock.ts";
import { removeTree } from "../../device/basics/disk.ts";
import { deviceHint } from "../../device/basics/hints.ts";
import type { DevicePlace } from "../../device/control/reach.ts";
import type { Device } from "../../device/device.ts";
import { type Powered, withPower } from "../../device/power.ts";
import {
  appsWantedBy,
  installForDevelopment,
  keepUpToDate,
  type TimedBuild,
  withScripts,
} from "../../device/run/develop.ts";
import { runTests, type TestReport } from "../../device/run/tests.ts";
import { BuildMemory } from "../../execute/memory.ts";
import { cacheFolder } from "../../host/locations.ts";
import { TESTING_VARIABLE } from "../../project/testing.ts";
import { workDirOf } from "../../project/work-dir.ts";
import { ON_BUILT_IN_SDK } from "../../toolchain/borrowed.ts";
import { HOST_TARGET } from "../../toolchain/settings.ts";
import type { BuildFlags } from "../build-command.ts";
import { collect } from "../collect.ts";
import { showProgress } from "../progress.ts";
import { printJson, reportFailure } from "../report.ts";
import { note, parseDuration, printLines, stopSignal } from "./mk-device-shared.ts";
import { logPrinter } from "./mk-log-options.ts";
import { addStandInOptions, provideStandIns, type StandInFlags } from "./mk-run-stand-ins.ts";
import { addWorkbenchOptions, compilerFlags, Outfitter, type WorkbenchFlags } from "./mk-run-workbench.ts";

interface RunFlags extends BuildFlags, StandInFlags, WorkbenchFlags {
  readonly root?: string;
  readonly test?: boolean;
  readonly timeout: number;
}

interface Job {
  readonly path: string;
  readonly flags: RunFlags;
  readonly outfitter: Outfitter;
  readonly options: BuildOptions & { readonly workDir: string; readonly signal: AbortSignal };
}

const FAILED_BUILD: TestReport = { passed: false, results: [], problems: ["the build failed"] };

export function define(command: Command): void {
  command
    .argument("<file>", "an .sdef or .adef", definitionFile)
    .option("--watch", "after each edit, rebuild, and restart the apps that changed or test again")
    .addOption(
      new Option(
        "--live",
        "make programs that can be patched; with --watch, apply edits without a restart",
      ).conflicts("debug"),
    )
    .option("--test", "end with the apps' tests, and exit with 1 if one failed")
    .addOption(
      new Option("--timeout <time>", "how long the tests may take")
        .argParser(parseDuration)
        .default(10 * MINUTE, "10m"),
    )
    .option("--json", "print the tests' results as JSON, and the log on standard error")
    .option("--root <dir>", "the device's folder (default: 'device' in the work folder)")
    .option("-t, --target <name>", "another processor's target runs under qemu-user", HOST_TARGET)
    .option("-w, --object-dir <dir>", "the work folder")
    .option("-i, --interface-search <dir>", "look here for .api files and headers (repeatable)", collect)
    .option("-s, --source-search <dir>", "look here for apps, components and sources (repeatable)", collect)
    .option("-C, --cflags <flags>", "more flags for compiling C (repeatable)", collect)
    .option("-X, --cxxflags <flags>", "more flags for compiling C++ (repeatable)", collect)
    .option("-L, --ldflags <flags>", "more flags for linking (repeatable)", collect)
    .option("--allow <code>", "do not report the diagnostic with this code (repeatable)", collect)
    .addHelpText("after", "\nExample:\n  mk run --watch system.sdef")
    .action(run);
  addStandInOptions(command);
  addWorkbenchOptions(command);
}

function definitionFile(path: string): string {
  if (/\.[sa]def$/.test(path)) return path;
  throw new InvalidArgumentError("Its name must end in .sdef or .adef.");
}

async function run(path: string, flags: RunFlags): Promise<void> {
  const signal = stopSignal();
  const memory = flags.watch ? new BuildMemory() : undefined;
  signal.addEventListener("abort", () => memory?.flush());
  const options = { ...buildOptions(path, flags), signal, memory };
  const job = { path, flags, options, outfitter: await Outfitter.for(path, flags) };
  const first = await buildOnce(options);
  if (signal.aborted || (first.outputs.length === 0 && !flags.watch)) process.exitCode = 1;
  else if (!flags.test) await runApps(job, first);
  else if (flags.watch) await testAfterEachEdit(job, first);
  else showTests(await test(job, first, signal), flags);
}

async function runApps(job: Job, first: TimedBuild): Promise<void> {
  const { flags, options } = job;
  const root = resolve(flags.root ?? join(options.workDir, "device"));
  await withPower(placeAt(root, job, options.signal), async (powered) => {
    const wanted = await prepare(powered, job, first);
    note(`Ctrl-C stops the device; ${deviceHint(root, "status")} shows it from another terminal`);
    await powered.boot(wanted);
    const rebuild = async (): Promise<TimedBuild> => job.outfitter.follow(await buildOnce(options));
    if (!flags.watch) return powered.untilStopping();
    const live = flags.live ? await import("../../device/live/keep-running.ts") : undefined;
    await keepUpToDate(powered, watcherFor(job), first, rebuild, live?.byPatching(powered.device));
  });
}

/** Tests start from a new device, so that no earlier run can sway them. `onPrepared` is called even if that failed. */
async function test(
  job: Job,
  built: TimedBuild,
  signal: AbortSignal,
  onPrepared?: (device: Device) => void,
): Promise<TestReport> {
  const { flags, options } = job;
  const root = flags.root ? resolve(flags.root) : mkdtempSync(join(options.workDir, "test-device-"));
  try {
    return await withPower(placeAt(root, job, signal), async (powered) => {
      const wanted = await prepare(powered, job, built).finally(() => onPrepared?.(powered.device));
      return runTests(powered, wanted, Math.min(flags.timeout, LONGEST_WAIT));
    });
  } finally {
    if (!flags.root) removeTree(root);
  }
}

/** An edit cuts short the tests that are running. The exit code is that of the last verdict. */
async function testAfterEachEdit(job: Job, first: TimedBuild): Promise<void> {
  const { flags, options } = job;
  const watcher = watcherFor(job);
  process.exitCode = 1;
  for (let built = first; !options.signal.aborted; built = afterBuild(built, await buildOnce(options))) {
    const over = new AbortController();
    let edit: Promise<boolean> | undefined;
    const watch = (watched: Watched): Promise<boolean> => {
      edit ??= watcher.untilChanged(watched, options.signal).finally(() => over.abort());
      return edit;
    };
    try {
      const report =
        built.outputs.length > 0
          ? await test(job, built, over.signal, (device) => void watch(withScripts(built, device)))
          : FAILED_BUILD;
      if (!over.signal.aborted) showTests(report, flags);
    } catch (cause) {
      reportFailure(cause);
    }
    if (!over.signal.aborted) note("waiting for an edit; Ctrl-C ends the watch");
    if (!(await watch(built))) return;
  }
}

/** Makes the device ready to boot, and gives the apps that are wanted even if they start manually. */
async function prepare(
  powered: Powered,
  { path, flags, outfitter }: Job,
  built: TimedBuild,
): Promise<string[]> {
  const [pack] = built.outputs;
  const logStream = flags.json ? process.stderr : process.stdout;
  if (pack) await installForDevelopment(powered.device, pack);
  powered.device.log.listeners.add(logPrinter(logStream, flags));
  await provideStandIns(powered, path, built, flags);
  const debugged = await outfitter.equip(powered, built);
  return [...(pack ? await appsWantedBy(pack) : []), ...debugged];
}

function placeAt(root: string, { options }: Job, signal: AbortSignal): DevicePlace {
  return { root, variables: options.variables, creates: true, signal, onNote: (): void => {} };
}

function watcherFor({ flags, options: { workDir, variables, cwd } }: Job): Watcher {
  return new Watcher([workDir, cacheFolder(variables, cwd), ...(flags.root ? [resolve(flags.root)] : [])]);
}

function buildOptions(path: string, flags: RunFlags): BuildOptions & { readonly workDir: string } {
  const variables = { ...process.env, ...ON_BUILT_IN_SDK, ...(flags.test && { [TESTING_VARIABLE]: "1" }) };
  const { target, interfaceSearch, sourceSearch, allow, standIns, live } = flags;
  const chosen = { target, interfaceSearch, sourceSearch, allow, standIns, live, ...compilerFlags(flags) };
  const cwd = process.cwd();
  const subject = { kind: "file", path } as const;
  // Not the folder of mksys, whose builds may be on another SDK.
  const workDir = workDirOf({ subject, cwd, target: `${target}-run`, workDir: flags.objectDir });
  return { ...chosen, subject, cwd, variables, workDir, outputDir: workDir, shipPreloaded: true };
}

/** A build that fails or is interrupted has no outputs. */
async function buildOnce(options: BuildOptions): Promise<TimedBuild> {
  const { onEvent, close, hasColour } = showProgress({ verbose: false, explain: false });
  const startedAt = Date.now();
  try {
    const shown = { ...options, onEvent, colour: hasColour };
    const result = await build(shown);
    return { ...result, startedAt, apps: result.succeeded ? await builtApps(shown) : undefined };
  } catch (cause) {
    if (options.signal?.aborted) return { outputs: [], sources: [], startedAt };
    throw cause;
  } finally {
    await close();
  }
}

function showTests(report: TestReport, { json }: RunFlags): void {
  process.exitCode = report.passed ? 0 : 1;
  const counts = report.results.map(({ process, passed, failed }) => {
    return `${process}: ${passed} passed, ${failed} failed`;
  });
  if (json) printJson(report);
  else printLines([...counts, ...report.problems, report.passed ? "PASSED" : "FAILED"]);
}

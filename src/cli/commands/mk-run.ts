import { mkdtempSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { build } from "../../build/build.ts";
import { builtApps } from "../../build/built-apps.ts";
import type { BuildOptions } from "../../build/types.ts";
import { LONGEST_WAIT, MINUTE } from "../../device/clock.ts";
import { removeTree } from "../../device/disk.ts";
import { printLogLine } from "../../device/log.ts";
import { withPower } from "../../device/power.ts";
import {
  appsWantedBy,
  installForDevelopment,
  keepUpToDate,
  type TimedBuild,
} from "../../device/run/develop.ts";
import { runTests, type TestReport } from "../../device/run/tests.ts";
import { workDirOf } from "../../project/work-dir.ts";
import { displayPath } from "../../text/paths.ts";
import { ON_BUILT_IN_SDK } from "../../toolchain/borrowed.ts";
import { HOST_TARGET } from "../../toolchain/settings.ts";
import type { BuildFlags } from "../build-command.ts";
import { collect } from "../collect.ts";
import { showProgress } from "../progress.ts";
import { printJson } from "../report.ts";
import { note, parseDuration, printLines, stopSignal } from "./mk-device-shared.ts";
import { addStandInOptions, provideStandIns, type StandInFlags } from "./mk-run-stand-ins.ts";
import { addWorkbenchOptions, equip, type WorkbenchFlags } from "./mk-run-workbench.ts";

interface RunFlags extends BuildFlags, StandInFlags, WorkbenchFlags {
  readonly root?: string;
  readonly watch?: boolean;
  readonly test?: boolean;
  readonly timeout: number;
}

export function define(command: Command): void {
  command
    .argument("<file>", "an .sdef or .adef", definitionFile)
    .option("--watch", "after each edit, rebuild, and restart the apps that changed")
    .addOption(
      new Option("--test", "end with the apps' tests, and exit with 1 if one failed").conflicts("watch"),
    )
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
  const options = { ...buildOptions(path, flags), signal };
  const { workDir, variables, cwd } = options;
  const first = await buildOnce(options);
  const [pack] = first.outputs;
  if (signal.aborted || (!pack && !flags.watch)) {
    process.exitCode = 1;
    return;
  }

  // Tests start from a new device, so that no earlier run can sway them.
  const scratch = flags.test && !flags.root ? mkdtempSync(join(workDir, "test-device-")) : undefined;
  const root = scratch ?? resolve(flags.root ?? join(workDir, "device"));
  const logStream = flags.json ? process.stderr : process.stdout;
  try {
    const place = { root, variables, creates: true, signal, onNote: (): void => {} };
    const report = await withPower(place, async (powered) => {
      if (pack) await installForDevelopment(powered.device, pack);
      const wanted = pack ? await appsWantedBy(pack) : [];
      powered.device.log.listeners.add((line) => logStream.write(printLogLine(line)));
      await provideStandIns(powered, path, first, flags);
      equip(powered, flags);
      if (flags.test) return runTests(powered, wanted, Math.min(flags.timeout, LONGEST_WAIT));
      note(`Ctrl-C stops the device; 'mk device --root ${displayPath(root, cwd)}' controls it`);
      await powered.boot(wanted);
      await (flags.watch ? keepUpToDate(powered, first, () => buildOnce(options)) : powered.untilStopping());
      return undefined;
    });
    if (report) showTests(report, flags);
  } finally {
    if (scratch) removeTree(scratch);
  }
}

function buildOptions(path: string, flags: RunFlags): BuildOptions & { readonly workDir: string } {
  const variables = { ...process.env, ...ON_BUILT_IN_SDK };
  const { target, interfaceSearch, sourceSearch, cflags, cxxflags, ldflags, allow, standIns } = flags;
  const chosen = { target, interfaceSearch, sourceSearch, cflags, cxxflags, ldflags, allow, standIns };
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
  if (!report.passed) process.exitCode = 1;
  const counts = report.results.map(({ process, passed, failed }) => {
    return `${process}: ${passed} passed, ${failed} failed`;
  });
  if (json) printJson(report);
  else printLines([...counts, ...report.problems, report.passed ? "PASSED" : "FAILED"]);
}

import { Command, InvalidArgumentError, Option } from "commander";
import { build } from "../build/build.ts";
import type { BuildRequest, BuildResult } from "../build/types.ts";
import type { BuildMemory } from "../execute/memory.ts";
import { displayPath } from "../text/paths.ts";
import { collect } from "./collect.ts";
import { interruptibly } from "./interrupt.ts";
import { showProgress } from "./progress.ts";

/** The flags of mksys, mkapp, mkexe and mkcomp, as Commander names them. Each tool has only some. */
export interface BuildFlags {
  readonly target?: string;
  readonly objectDir?: string;
  readonly outputDir?: string;
  readonly libOutputDir?: string;
  readonly interfaceSearch?: string[];
  readonly sourceSearch?: string[];
  readonly cflags?: string[];
  readonly cxxflags?: string[];
  readonly ldflags?: string[];
  readonly debugDir?: string;
  readonly jobs?: number;
  readonly verbose?: boolean;
  readonly dontRunNinja?: boolean;
  readonly generateCode?: boolean;
  readonly pie?: boolean;
  readonly live?: boolean;
  readonly imaSign?: boolean;
  readonly key?: string;
  readonly pubCert?: string;
  readonly maxSize?: string;
  readonly allow?: string[];
  readonly strict?: boolean;
  readonly explain?: boolean;
  readonly json?: boolean;
  readonly watch?: boolean;
}

const TOOL_FOR_SUFFIX: Readonly<Record<string, string>> = { ".sdef": "mksys", ".adef": "mkapp" };

export function withSuffix(suffix: string): (path: string) => string {
  return (path) => {
    if (path.endsWith(suffix)) return path;
    const other = TOOL_FOR_SUFFIX[path.slice(path.lastIndexOf("."))];
    throw new InvalidArgumentError(
      `Its name must end in ${suffix}.${other ? ` Use ${other} for this file.` : ""}`,
    );
  };
}

export function buildCommand(name: string, description: string, example: string): Command {
  const command = new Command(name)
    .description(description)
    .showHelpAfterError("(add --help for usage)")
    .addHelpText("after", `\nExample:\n  ${example}`);
  return addBuildFlags(command);
}

/** The flags that all four tools have. */
export function addBuildFlags(command: Command): Command {
  command
    .option("-t, --target <name>", "the device to build for (default: that of mktools.json, else localhost)")
    .option("-w, --object-dir <dir>", "the work folder")
    .option("-i, --interface-search <dir>", "look here for .api files and headers (repeatable)", collect)
    .option("-s, --source-search <dir>", "look here for apps, components and sources (repeatable)", collect)
    .addOption(new Option("-c, --component-search <dir>").hideHelp())
    .option("-C, --cflags <flags>", "more flags for compiling C (repeatable)", collect)
    .option("-X, --cxxflags <flags>", "more flags for compiling C++ (repeatable)", collect)
    .option("-L, --ldflags <flags>", "more flags for linking (repeatable)", collect)
    .option("-d, --debug-dir <dir>", "strip what is built, and keep its debug symbols here")
    .option("-j, --jobs <count>", "how many steps to run at once", parseJobs)
    .option("-v, --verbose", "show each command")
    .option("-g, --generate-code", "check, and write code and config, but compile nothing")
    .option("-n, --dont-run-ninja", "the same as --generate-code")
    .option("--allow <code>", "do not report the diagnostic with this code (repeatable)", collect)
    .option("--strict", "fail on warnings")
    .option("--explain", "say why each step runs")
    .option("--json", "print the result as JSON");
  // The old name of -s shares its list, so that folders keep the order in which they were given.
  return command.on("option:component-search", (folder: string) => {
    command.setOptionValue("sourceSearch", collect(folder, command.getOptionValue("sourceSearch")));
  });
}

export function addBundleFlags(command: Command): Command {
  return command
    .option("-o, --output-dir <dir>", "where to put the bundle (default: the current folder)")
    .option("--max-size <size>", "fail if the bundle is larger, such as 800K or 1.5M")
    .option("-S, --ima-sign", "also write a bundle that is signed for IMA")
    .option("-K, --key <file>", "the private key to sign with")
    .option("-P, --pub-cert <file>", "the certificate of that key");
}

export function watchOption(): Option {
  return new Option("--watch", "build again after each edit, until Ctrl-C");
}

export function libraryDirOption(): Option {
  return new Option("-l, --lib-output-dir <dir>", "where to put libraries (default: the current folder)");
}

export function liveOption(): Option {
  return new Option("--live", "make programs that can be patched while they run");
}

export function noPieOption(): Option {
  return new Option("-p, --no-pie", "do not ask for position-independent executables");
}

export function osTypeOption(): Option {
  return new Option("-T, --os-type <type>", "only linux").argParser((type) => {
    if (type === "linux") return type;
    throw new InvalidArgumentError(
      `mktools builds for linux only${type === "rtos" ? ", not for an RTOS" : ""}.`,
    );
  });
}

/** Builds, shows how it goes, and sets the exit code. */
export function runBuild(flags: BuildFlags, given: Omit<BuildRequest, "cwd">): Promise<void> {
  const request = { ...requestOf(flags), ...given, cwd: process.cwd() };
  return interruptibly(async (signal) => {
    if (!flags.watch) return void (await buildAndShow(flags, request, signal));
    const { buildAfterEachEdit } = await import("./build-watch.ts");
    await buildAfterEachEdit(request, signal, (memory) => buildAndShow(flags, request, signal, memory));
  });
}

async function buildAndShow(
  flags: BuildFlags,
  request: BuildRequest,
  signal: AbortSignal,
  memory?: BuildMemory,
): Promise<BuildResult> {
  const startedAt = flags.watch ? process.uptime() : 0;
  const { onEvent, close, hasColour } = showProgress({
    verbose: flags.verbose ?? false,
    explain: flags.explain ?? false,
  });
  const means = { variables: { ...process.env }, jobs: flags.jobs || undefined, signal, memory, onEvent };
  const result = await build({ ...request, colour: hasColour, ...means }).finally(close);
  if (!result.succeeded) process.exitCode = 1;
  if (flags.json) await printResult(result, request.cwd);
  else if (result.succeeded)
    process.stdout.write(`${summaryOf(result, request, process.uptime() - startedAt)}\n`);
  else (await import("./report.ts")).printCauses(result.diagnostics);
  return result;
}

export function requestOf(flags: BuildFlags): Omit<BuildRequest, "subject" | "cwd"> {
  const { target, interfaceSearch, sourceSearch, cflags, cxxflags, ldflags, outputDir, debugDir } = flags;
  return {
    ...{ target, interfaceSearch, sourceSearch, cflags, cxxflags, ldflags, outputDir, debugDir },
    workDir: flags.objectDir || undefined,
    libraryDir: flags.libOutputDir,
    generateOnly: flags.generateCode || flags.dontRunNinja,
    noPie: flags.pie === false,
    live: flags.live,
    sign: flags.imaSign,
    key: flags.key,
    certificate: flags.pubCert,
    maxSize: flags.maxSize,
    allow: flags.allow,
    strict: flags.strict,
  };
}

function parseJobs(text: string): number {
  if (/^\d{1,4}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It takes a whole number.");
}

function summaryOf(
  { outputs: [output], steps }: BuildResult,
  { cwd, generateOnly }: BuildRequest,
  seconds: number,
): string {
  if (output === undefined)
    return generateOnly ? "Generated code and config" : "Built; there is no library to keep";
  if (steps.length === 0) return `${displayPath(output, cwd)} is up to date`;
  const restored = steps.filter(({ outcome }) => outcome === "restored").length;
  const share = restored > 0 ? `, ${restored} of ${steps.length} steps from the cache` : "";
  return `Built ${displayPath(output, cwd)} in ${seconds.toFixed(1)} s${share}`;
}

async function printResult(
  { succeeded, outputs, diagnostics, steps }: BuildResult,
  cwd: string,
): Promise<void> {
  const { printJson } = await import("./report.ts");
  const { toRecords } = await import("../text/record.ts");
  printJson({ succeeded, outputs, diagnostics: toRecords(diagnostics, cwd), steps });
}

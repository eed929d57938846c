import { spawnSync } from "node:child_process";
import { delimiter, isAbsolute, join, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Variables } from "../host/variables.ts";
import type { Files } from "../text/files.ts";
import { splitFlags } from "../text/shell.ts";
import { findSetting, type Setting } from "./settings.ts";
import { TOOL_NAMES, type Tool, type Toolchain, type ToolName } from "./types.ts";

export interface Surroundings {
  readonly target: string;
  readonly cwd: string;
  readonly variables: Variables;
  readonly files: Files;
  /** If given, a compiler is run only if these alone choose it, and only with these. */
  readonly trustedVariables?: Variables;
}

/** Stands for the variable that chose a sysroot, when none did. */
export const ASKED_OF_COMPILER = "gcc --print-sysroot";

const SYSROOT_QUERY_TIMEOUT_MS = 10_000;
const askedSysroots: Map<string, string> = new Map();

export function findToolchain(surroundings: Surroundings): Toolchain {
  const { target, variables } = surroundings;
  const entries = TOOL_NAMES.map((name) => [name, findTool(name, surroundings)]);
  const tools = Object.fromEntries(entries) as Record<ToolName, Tool>;
  const sysroot = findSysroot(tools.CC, surroundings);
  return {
    target,
    tools,
    launcher: splitFlags(findSetting("CCACHE", target, variables)?.value ?? ""),
    directory: findSetting("TOOLCHAIN_DIR", target, variables)?.value,
    prefix: findSetting("TOOLCHAIN_PREFIX", target, variables)?.value,
    sysroot: sysroot?.value,
    sysrootChosenBy: sysroot?.variable,
    kernelRoot: variables.LEGATO_KERNELROOT || (sysroot && join(sysroot.value, "usr/src/kernel")),
  };
}

/** As a shell would: on `PATH`, unless the name has a slash. */
export function findProgram(name: string, { cwd, variables, files }: Surroundings): string | undefined {
  const folders = name.includes("/") ? [cwd] : (variables.PATH ?? "/usr/bin:/bin").split(delimiter);
  return folders.map((folder) => resolve(cwd, folder, name)).find((path) => files.kind(path) === "file");
}

function findTool(name: ToolName, surroundings: Surroundings): Tool {
  const { target, variables } = surroundings;
  const own = findSetting(name, target, variables);
  if (own) {
    // A path with spaces in it is one word if there is such a program.
    const command = findProgram(own.value, surroundings) ? [own.value] : splitFlags(own.value);
    return { command, path: findProgram(command[0] ?? "", surroundings), chosenBy: [own.variable] };
  }
  const directory = findSetting("TOOLCHAIN_DIR", target, variables);
  const prefix = findSetting("TOOLCHAIN_PREFIX", target, variables);
  const program = join(directory?.value ?? "", (prefix?.value ?? "") + gnuName(name));
  const chosenBy = [directory, prefix].flatMap((setting) => setting?.variable ?? []);
  return { command: [program], path: findProgram(program, surroundings), chosenBy };
}

function gnuName(name: ToolName): string {
  if (name === "CC") return "gcc";
  return name === "CXX" ? "g++" : name.toLowerCase();
}

function findSysroot(compiler: Tool, surroundings: Surroundings): Setting | undefined {
  const { target, cwd, variables, trustedVariables: trusted = variables } = surroundings;
  const setting = variables.LEGATO_SYSROOT
    ? { variable: "LEGATO_SYSROOT", value: variables.LEGATO_SYSROOT }
    : findSetting("SYSROOT", target, variables);
  // Compilers run in other folders.
  if (setting)
    return isAbsolute(setting.value) ? setting : { ...setting, value: resolve(cwd, setting.value) };
  if (!compiler.path || !compiler.command[0]?.endsWith("gcc")) return undefined;
  const chosen = trusted === variables ? compiler : findTool("CC", { ...surroundings, variables: trusted });
  if (!isDeepStrictEqual(chosen, compiler)) return undefined;
  const value = askForSysroot([compiler.path, ...compiler.command.slice(1), "--print-sysroot"], trusted);
  return value ? { variable: ASKED_OF_COMPILER, value } : undefined;
}

/** Not through execa, which takes longer to load than gcc takes to answer. The editor asks on each keystroke. */
function askForSysroot([program = "", ...args]: string[], env: Variables): string {
  const question = JSON.stringify([program, args]);
  const answer =
    askedSysroots.get(question) ??
    spawnSync(program, args, { env, encoding: "utf8", timeout: SYSROOT_QUERY_TIMEOUT_MS }).stdout?.trim() ??
    "";
  askedSysroots.set(question, answer);
  return answer;
}

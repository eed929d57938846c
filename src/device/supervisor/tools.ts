import { accessSync, constants, readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import type { Variables } from "../../host/variables.ts";
import { fail } from "../../text/diagnostic.ts";
import type { Limits, ProcessSettings } from "./settings.ts";

export const DEFAULT_PATH = "/usr/local/bin:/usr/bin:/bin";

const SMALLEST_USEFUL_CORE_LIMIT: number = 16 * 1024 * 1024;

const LIMIT_TITLES: Readonly<Record<keyof Limits, string>> = {
  core: "core file size",
  fsize: "file size",
  memlock: "locked memory",
  nofile: "open files",
  stack: "stack size",
};

/** The tools that set a process up, each of which then becomes the next. Node cannot do any of this itself. */
export function setUpCommand({ priority, limits }: ProcessSettings, variables: Variables): string[] {
  const command: string[] = [];
  // The reaper covers a killed device; this covers the two being killed together.
  const setpriv = findTool("setpriv", variables);
  if (setpriv) command.push(setpriv, "--pdeathsig", "KILL");
  // An ordinary user can only lower a priority.
  if (priority === "idle") command.push(requireTool("chrt", "util-linux", variables), "--idle", "0");
  if (priority === "low") command.push(requireTool("nice", "coreutils", variables), "-n", "10");
  return [
    ...command,
    requireTool("prlimit", "util-linux", variables),
    ...limitOptions(wholeCoresOnly(limits)),
    "--",
  ];
}

export function requireTool(name: string, supplier: string, variables: Variables): string {
  return findTool(name, variables) ?? fail("missing-tool", `'${name}' is not on PATH`, `install ${supplier}`);
}

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function findTool(name: string, variables: Variables): string | undefined {
  const folders = `${variables.PATH ?? ""}:${DEFAULT_PATH}`.split(":").filter(Boolean);
  return folders.map((folder) => resolve(folder, name)).find(isExecutable);
}

/** A core file that is cut off is of no use to a debugger. */
function wholeCoresOnly(limits: Limits): Limits {
  const { core = -1 } = limits;
  return core >= 0 && core < SMALLEST_USEFUL_CORE_LIMIT ? { ...limits, core: 0 } : limits;
}

/** No limit is set above the device's own, which an ordinary user cannot raise. */
function limitOptions(limits: Limits): string[] {
  const own = readFileSync("/proc/self/limits", "utf8");
  return Object.entries(LIMIT_TITLES).flatMap(([name, title]) => {
    const wanted = limits[name as keyof Limits];
    const ceiling = Number(new RegExp(`Max ${title} +\\S+ +(\\d+)`).exec(own)?.[1] ?? Infinity);
    return wanted === undefined || wanted < 0 ? [] : `--${name}=${Math.min(wanted, ceiling)}`;
  });
}

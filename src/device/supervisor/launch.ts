import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { mkdirSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import type { Variables } from "../../host/variables.ts";
import { fail } from "../../text/diagnostic.ts";
import { isWithin } from "../../text/paths.ts";
import { type Emulation, emulationFor, needsRealLegato } from "./binary.ts";
import { hostPath } from "./home.ts";
import type { ProcessSettings } from "./settings.ts";
import { DEFAULT_PATH, isExecutable, requireTool, setUpCommand } from "./tools.ts";
import type { Site } from "./workbench.ts";

// A module refuses to start a process beyond these.
const MOST_ARGUMENTS = 20;
const MOST_VARIABLES = 30;
const MOST_NAME_BYTES = 31;
const MOST_VALUE_BYTES = 511;

/** Where a sandbox has the app's `ipcFolder` a second time, under a name that is short and free of colons. */
export const SANDBOX_OWN_FOLDER = "/.mktools";

/** All that it takes to start a process of an app. */
export interface Launch {
  readonly command: readonly string[];
  readonly environment: Readonly<Record<string, string>>;
  readonly cwd: string;
  /** The command stays as the process's parent, and reports its death by a signal as a shell does. */
  readonly isWrapped: boolean;
  readonly holdsWatchdog: boolean;
}

export function planLaunch(site: Site, settings: ProcessSettings): Launch {
  const { layout, variables, app, ipcFolder, workbench, root } = site;
  checkModuleLimits(settings);
  const [program = "", ...args] = settings.args;
  const declared = (settings.environment.PATH ?? DEFAULT_PATH).split(":");
  const { path, executable } = findExecutable(site, program, declared);
  const seenAs = root?.isSandbox ? join("/", path) : executable;
  const emulation = emulationFor(executable, variables);
  // One of the system's commands writes to its caller's terminal, where no aid would hear it.
  const aids = workbench && app.processes.includes(settings) ? workbench.aids : [];
  const extras = aids.map((aid) => aid.extrasFor({ site, settings, executable, emulation }));

  const command = [...setUpCommand(settings, variables), ...(root?.entrance ?? [])];
  const aliases: string[] = [];
  if (emulation) {
    const emulator = root?.emulator ?? emulatorCommand(emulation, variables);
    const options = extras.flatMap(({ emulatorOptions = [] }) => emulatorOptions);
    command.push(...emulator, ...options, "-0", settings.name, seenAs, ...args);
  } else {
    // The set-up tools cannot choose argv[0], but they pass on the name by which they found the program.
    aliases.push(aliasFolder(ipcFolder, settings.name, seenAs));
    command.push(settings.name, ...args);
  }
  const added = Object.assign({}, ...extras.map(({ environment }) => environment));
  const PATH = searchPath(site, aliases, declared);
  return {
    command,
    environment: { ...settings.environment, ...added, PATH, LE_IPC_DIR: ipcFolder },
    cwd: layout.writeable(app.name),
    isWrapped: root !== undefined,
    holdsWatchdog: extras.some(({ holdsWatchdog }) => holdsWatchdog),
  };
}

function emulatorCommand({ emulator, sysroot }: Emulation, variables: Variables): string[] {
  return [requireTool(emulator, "qemu-user", variables), ...(sysroot ? ["-L", sysroot] : [])];
}

function searchPath(site: Site, aliases: readonly string[], declared: readonly string[]): string {
  const { layout, app, root } = site;
  const home = layout.writeable(app.name);
  if (root?.isSandbox) {
    const inside = aliases.map((folder) => join(SANDBOX_OWN_FOLDER, relative(site.ipcFolder, folder)));
    return [...inside, ...declared].join(":");
  }
  // There is no chroot to give PATH its meaning, so the app's own folders go before the host's.
  const own = declared.map((folder) => onHost(site, folder)).filter((path) => isWithin(layout.root, path));
  return [
    ...[...aliases, ...own].map((folder) => (folder.includes(":") ? relative(home, folder) : folder)),
    ...declared.filter((folder) => hostPath(layout, folder) === folder),
  ].join(":");
}

export function spawnLaunch({ command, environment, cwd }: Launch, options: SpawnOptions): ChildProcess {
  const [file = "", ...args] = command;
  const umask = process.umask(0o077);
  try {
    return spawn(file, args, { ...options, env: environment, cwd });
  } finally {
    process.umask(umask);
  }
}

/** What the app would reach by `path` on a module. */
function onHost({ layout, app, root }: Site, path: string): string {
  if (root?.isSandbox) return root.locate(path);
  const home = layout.writeable(app.name);
  return app.isSandboxed ? join(home, join("/", path)) : resolve(home, hostPath(layout, path));
}

function findExecutable(
  site: Site,
  program: string,
  searched: readonly string[],
): { path: string; executable: string } {
  const candidates = program.includes("/") ? [program] : searched.map((folder) => join(folder, program));
  const path = candidates.find((candidate) => isExecutable(onHost(site, candidate)));
  if (path === undefined) {
    const rule = site.app.isSandboxed
      ? "a sandboxed app can run only what it builds, bundles with [x], or requires"
      : "it is looked for on the PATH of the app's envVars";
    fail("missing-executable", `there is no executable '${program}'`, rule);
  }
  const found = onHost(site, path);
  if (needsRealLegato(found, onHost(site, "lib/liblegato.so"))) {
    fail(
      "needs-real-legato",
      "it was built on a real Legato, and such bundles install here but do not run",
      "build it without LEGATO_ROOT to run it on the virtual device",
    );
  }
  return { path, executable: realpathSync(found) };
}

function checkModuleLimits({ args, environment }: ProcessSettings): void {
  const refuse = (what: string): never => fail("process-limit", `a module starts no process with ${what}`);
  const isOver = (texts: readonly string[], bytes: number): boolean => {
    return texts.some((text) => Buffer.byteLength(text) > bytes);
  };
  const names = Object.keys(environment);
  if (args.length > MOST_ARGUMENTS) refuse(`more than ${MOST_ARGUMENTS - 1} arguments`);
  if (names.length > MOST_VARIABLES) refuse(`more than ${MOST_VARIABLES} environment variables`);
  if (isOver(names, MOST_NAME_BYTES)) refuse(`a variable's name of more than ${MOST_NAME_BYTES} bytes`);
  if (isOver([...args, ...Object.values(environment)], MOST_VALUE_BYTES)) {
    refuse(`an argument or a variable of more than ${MOST_VALUE_BYTES} bytes`);
  }
}

function aliasFolder(ipcFolder: string, name: string, executable: string): string {
  const folder = join(ipcFolder, "processes", name);
  mkdirSync(folder, { recursive: true });
  rmSync(join(folder, name), { force: true });
  symlinkSync(executable, join(folder, name));
  return folder;
}

// The options of `mk run` that change how apps run and how they are observed.
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import type { BuildOptions } from "../../build/types.ts";
import { explain } from "../../device/basics/problems.ts";
import type { Powered } from "../../device/power.ts";
import type { TimedBuild } from "../../device/run/develop.ts";
import type { Aid, Extras, Workbench } from "../../device/supervisor/workbench.ts";
import type { Api } from "../../model/api/types.ts";
import { HOST_TARGET } from "../../toolchain/settings.ts";
import type { BuildFlags } from "../build-command.ts";
import { collect } from "../collect.ts";
import { note } from "./mk-device-shared.ts";
import { addLogOptions, type LogFlags } from "./mk-log-options.ts";

const LAST_PORT = 65_535;
/**
 * What it takes to name the frames of a stack. On ARM, gcc gives none of it unasked. From DWARF 5, addr2line 2.40
 * puts a header's function in the file that includes it.
 */
const FOR_STACKS = "-g -gdwarf-4 -funwind-tables";
const SANITIZERS = "-fsanitize=address,undefined";

/** Apps write their debug lines only when asked. */
const DEBUG_LINES: Aid = { extrasFor: (): Extras => ({ environment: { LE_LOG_LEVEL: "DEBUG" } }) };

export interface WorkbenchFlags extends LogFlags {
  readonly map?: ReadonlyMap<string, string>;
  readonly sandbox?: boolean;
  readonly sanitize?: boolean;
  readonly debug?: readonly string[];
  readonly debugPort?: number;
  readonly trace?: boolean;
}

export function addWorkbenchOptions(command: Command): void {
  addLogOptions(command)
    .option(
      "--map <path=file>",
      "put a file or folder of yours in the place of a module's path (repeatable)",
      addMapping,
    )
    .option("--sandbox", "give each sandboxed app its own root, through bubblewrap")
    .option("--sanitize", "build with ASan and UBSan, whose reports fail --test")
    .option("--debug <app[/process]>", "have a process wait for gdb (repeatable)", collect)
    .option("--debug-port <port>", "the loopback port for --debug (default: any that is free)", parsePort)
    .option("--trace", "show each message between apps");
}

/** The user's own flags come last, and so win. */
export function compilerFlags(
  flags: WorkbenchFlags & BuildFlags,
): Pick<BuildOptions, "cflags" | "cxxflags" | "ldflags"> {
  const { cflags = [], cxxflags = [], ldflags = [] } = flags;
  const forAll = flags.sanitize ? [SANITIZERS] : [];
  const forSources = [FOR_STACKS, ...forAll, ...framePointerFlags(flags)];
  return {
    cflags: [...forSources, ...cflags],
    cxxflags: [...forSources, ...cxxflags],
    ldflags: [...forAll, ...ldflags],
  };
}

/** A search of an ARM stack cannot know the frame pointer. Sanitizers unwind by it, and gdb finds arguments by it. */
function framePointerFlags({ sanitize, debug, target }: WorkbenchFlags & BuildFlags): string[] {
  if (sanitize) return ["-fno-omit-frame-pointer"];
  return debug || target === HOST_TARGET ? [] : ["-fomit-frame-pointer"];
}

/** Sets up each device of one run as the flags ask. */
export class Outfitter {
  private latest: TimedBuild | undefined;

  private constructor(
    private readonly path: string,
    private readonly flags: WorkbenchFlags,
    private readonly rootFor: Workbench["rootFor"],
  ) {}

  /** Before the build, so that a machine without namespaces is refused at once. `path` is the definition file. */
  static async for(path: string, flags: WorkbenchFlags): Promise<Outfitter> {
    return new Outfitter(path, flags, await chooseRoots(flags));
  }

  /** Takes note of a build, and passes it on. */
  follow(built: TimedBuild): TimedBuild {
    if (built.apps) this.latest = built;
    return built;
  }

  /** Returns the apps that have to start even if they start manually. */
  async equip(powered: Powered, built: TimedBuild): Promise<string[]> {
    const { device, supervisor } = powered;
    const { flags, rootFor } = this;
    this.follow(built);
    if (built.apps) for (const app of flags.logApp ?? []) device.store.requireApp(app);
    const aids: Aid[] = [];
    supervisor.workbench = { mapped: flags.map ?? new Map(), aids, rootFor };
    if (flags.logLevel === "debug") aids.push(DEBUG_LINES);
    if (flags.sanitize) {
      const { sanitizerOptions } = await import("../../device/debug/sanitizers.ts");
      aids.push(sanitizerOptions(flags.debug !== undefined));
    }
    if (flags.trace) {
      const { Tracer } = await import("../../device/debug/trace.ts");
      aids.push(new Tracer(device, (hash) => this.apiWithHash(hash)));
    }
    if (!flags.debug) return [];
    const { Debugger } = await import("../../device/debug/debugger.ts");
    const top = dirname(resolve(this.path));
    const aid = new Debugger(device, powered.stopping, () => ({ top, files: this.latest?.sources ?? [] }));
    for (const [index, name] of flags.debug.entries()) {
      await aid.add(name, flags.debugPort ? flags.debugPort + index : 0);
    }
    aids.push(aid);
    return aid.apps;
  }

  private apiWithHash(hash: string): Api | undefined {
    return [...(this.latest?.apps?.clients.values() ?? [])].flat().find(({ api }) => api.hash === hash)?.api;
  }
}

async function chooseRoots({ sandbox = false, map }: WorkbenchFlags): Promise<Workbench["rootFor"]> {
  if (!sandbox && !map) return undefined;
  const { findBubblewrap } = await import("../../device/sandbox/bubblewrap.ts");
  const { rootsThrough } = await import("../../device/sandbox/roots.ts");
  try {
    return rootsThrough(findBubblewrap({ ...process.env }), sandbox);
  } catch (cause) {
    if (sandbox) throw cause;
    note(`mapped files are only linked into each app's working directory: ${explain(cause)}`);
    return undefined;
  }
}

function addMapping(text: string, earlier?: ReadonlyMap<string, string>): Map<string, string> {
  const [, path, file] = /^(\/[^=]*)=(.+)$/s.exec(text) ?? [];
  if (!path || !file || resolve(path) === "/") {
    throw new InvalidArgumentError("It takes a module's path and a file of yours, as in /dev/ttyUSB0=port.");
  }
  if (!existsSync(file)) throw new InvalidArgumentError(`'${file}' does not exist.`);
  return new Map(earlier).set(resolve(path), resolve(file));
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= LAST_PORT) return Number(text);
  throw new InvalidArgumentError(`It takes a number of at most ${LAST_PORT}.`);
}

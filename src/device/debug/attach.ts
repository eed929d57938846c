import { existsSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { join as joinWords } from "shlex";
import { isWithin } from "../../text/paths.ts";
import { BUILD_FOLDER } from "../supervisor/stack.ts";
import { findTool } from "../supervisor/tools.ts";
import type { Start } from "../supervisor/workbench.ts";

/** What it takes to find sources by the names that debug data has for them. */
export interface SourcePlaces {
  /** The folder of the definition file. Its files are named from there. */
  readonly top: string;
  /** All that the build has read. The files of a component elsewhere are named from its parent. */
  readonly files: readonly string[];
}

export interface Attachment {
  readonly address: string;
  readonly appFolder: string;
  readonly sources: SourcePlaces;
  /** No debugger has let the process run yet. */
  readonly isFresh: boolean;
}

/** Writes gdb's commands to a file, and returns the command line that runs them. */
export function attachCommand(start: Start, { address, appFolder, sources, isFresh }: Attachment): string {
  const { site, settings, executable, emulation } = start;
  const components = sources.files.filter((file) => file.endsWith("/Component.cdef") && existsSync(file));
  const outside = components
    .filter((file) => !isWithin(sources.top, file))
    .map((file) => dirname(dirname(file)));
  const commands = [
    `set sysroot ${emulation?.sysroot ?? "/"}`,
    `set solib-search-path ${join(appFolder, "read-only", "lib")}`,
    `set substitute-path ${BUILD_FOLDER} ${quoted(sources.top)}`,
    // Each goes before the earlier ones.
    ...[...new Set([...outside, sources.top])].map((folder) => `directory ${quoted(folder)}`),
    `file ${quoted(executable)}`,
    `target remote ${address}`,
    // By then the components are loaded, and no COMPONENT_INIT has run.
    ...(isFresh
      ? ["set breakpoint pending on", "tbreak le_event_RunLoop", "set breakpoint pending auto", "continue"]
      : []),
  ];
  const script = join(site.layout.run, `${site.app.name}.${settings.name}.gdb`);
  writeFileSync(script, commands.map((line) => `${line}\n`).join(""));
  return joinWords([debuggerFor(start), "-q", "-x", script]);
}

function debuggerFor({ site: { variables }, emulation }: Start): string {
  if (!emulation) return "gdb";
  const toolchains = variables.TOOLCHAIN_PREFIX && findTool(`${variables.TOOLCHAIN_PREFIX}gdb`, variables);
  return toolchains || "gdb-multiarch";
}

function quoted(path: string): string {
  return `"${path.replace(/["\\]/g, "\\$&").replaceAll("\n", "?")}"`;
}

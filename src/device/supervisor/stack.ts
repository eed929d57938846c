import { spawnSync } from "node:child_process";
import { basename, normalize } from "node:path";
import { isWithin } from "../../text/paths.ts";
import { findTool } from "./tools.ts";
import type { Site } from "./workbench.ts";

/** As the built-in SDK writes it: its number, how many there are, the file and offset, the nearest export. */
const FRAME = /^ {4}#(\d+)\/(\d+) (?:(.+)\+)?(0x[0-9a-f]+)(?: (\S+))?$/;
/** The folders by which debug data names the C that mktools writes or brings. */
const OUR_SOURCES = /^(?:generated|legato\/ipc|mktools)\//;
/** What debug data has for the folder of the build, so that it is the same wherever that ran. */
export const BUILD_FOLDER = "/proc/self/cwd";
/** A program that was built with --live has one of its own, which only leads to the SDK's. */
const EVENT_LOOP = "le_event_RunLoop";
const LOOK_UP_MILLISECONDS = 10_000;

interface Frame {
  /** Absent for an address that is in no program or library. */
  readonly file?: string;
  readonly offset: string;
  readonly symbol?: string;
}

/** Turns the raw stacks that one process writes into functions, files and lines. */
export class StackReader {
  private frames: Frame[] = [];

  constructor(private readonly site: Site) {}

  /** What to log for a line. Frames are held back until the last has come. */
  read(line: string): string[] {
    const [, number, count, path, offset, symbol] = FRAME.exec(line) ?? [];
    if (offset === undefined) return [line];
    if (number === "1") this.frames = [];
    const file = path && (this.site.root?.locate(path) ?? path);
    this.frames.push({ file, offset, symbol: symbol === "?" ? undefined : symbol });
    return number === count ? describeStack(this.frames.splice(0), this.site) : [];
  }
}

function describeStack(frames: readonly Frame[], site: Site): string[] {
  const isUsers = (file: string): boolean => {
    return isWithin(site.layout.root, file) && basename(file) !== "liblegato.so";
  };
  const found = new Map<Frame, string[]>();
  for (const file of new Set(frames.flatMap((frame) => frame.file ?? []))) {
    const own = frames.filter((frame) => frame.file === file);
    const answers = isUsers(file) ? lookUp(file, own, site) : [];
    for (const [index, frame] of own.entries()) found.set(frame, answers[index] ?? []);
  }

  const lines: string[] = [];
  for (const [index, frame] of frames.entries()) {
    const { file, offset, symbol } = frame;
    const known = found.get(frame) ?? [];
    if (file === undefined) lines.push(`at ${offset}, where there is no code`);
    else if (known.length > 0) lines.push(...known);
    else if (isUsers(file) && symbol !== EVENT_LOOP)
      lines.push(`at ${symbol ?? "?"} (${basename(file)}+${offset})`);
    else if (frames[index + 1]?.file !== file)
      lines.push(`in ${basename(file)}${symbol ? ` (${symbol})` : ""}`);
  }
  // Every stack ends in the event loop and the start of a thread.
  const last = lines.findLastIndex((line) => line.startsWith("at "));
  return withoutRepeats(last < 0 ? lines : lines.slice(0, last + 1)).map((line) => `    ${line}`);
}

/** For each frame, its function, and then those into which that was inlined. */
function lookUp(file: string, frames: readonly Frame[], { variables }: Site): string[][] {
  // It reads the debug data of any processor.
  const tool = findTool("addr2line", variables) ?? findTool("llvm-addr2line", variables);
  if (!tool) return [];
  const args = ["-a", "-f", "-i", "-C", "-e", file, ...frames.map(({ offset }) => offset)];
  // The lines that follow in the log have to wait for it anyway.
  const { stdout } = spawnSync(tool, args, { encoding: "utf8", timeout: LOOK_UP_MILLISECONDS });
  const answers = (stdout ?? "").split(/^0x[0-9a-f]+\n/m).slice(1);
  return answers.map((answer, index) => {
    return Array.from(answer.matchAll(/(.*)\n(.*):(\S+).*\n/g)).flatMap(([, name, path = "", line]) => {
      const source = normalize(path.replace(`${BUILD_FOLDER}/`, ""));
      if (name === "??") return [];
      if (name === "_start" || OUR_SOURCES.test(source)) return "in generated code";
      const place = Number(line) > 0 ? `${source}:${line}` : `${basename(file)}+${frames[index]?.offset}`;
      return `at ${name?.replace(/^_\w+_(COMPONENT_INIT(?:_ONCE)?)$/, "$1")} (${place})`;
    });
  });
}

function withoutRepeats(lines: readonly string[]): string[] {
  const runs: { line: string; count: number }[] = [];
  for (const line of lines) {
    const run = runs.at(-1);
    if (run?.line === line) run.count++;
    else runs.push({ line, count: 1 });
  }
  return runs.map(({ line, count }) =>
    count > 1 && line.startsWith("at ") ? `${line}, ${count} times` : line,
  );
}

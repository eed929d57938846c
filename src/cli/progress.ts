import { stripVTControlCharacters } from "node:util";
import { join as joinWords } from "shlex";
import type { BuildEvent } from "../build/types.ts";

export interface ProgressOptions {
  readonly verbose: boolean;
  readonly explain: boolean;
}

export interface Progress {
  readonly hasColour: boolean;
  onEvent(event: BuildEvent): void;
  /** Resolves when all has been shown. */
  close(): Promise<void>;
}

/** After this long, a step is named again: its compiler may be hanging. */
const SLOW_STEP_MS = 60_000;
const CLEAR_LINE = "\r\x1b[K";

/** One line that is rewritten on a terminal, and a line for each step anywhere else. */
export function showProgress({ verbose, explain }: ProgressOptions): Progress {
  const { stderr, env } = process;
  const isTerminal = stderr.isTTY === true && env.TERM !== "dumb";
  const hasColour = isTerminal && !env.NO_COLOR;
  const isOneLine = isTerminal && !verbose && !explain;
  const slowTimers = new Map<string, NodeJS.Timeout>();
  let percent = 0;
  let isLineOpen = false;
  /** Diagnostics need code that is loaded on demand, and all that follows them waits its turn. */
  let backlog: Promise<void> | undefined;

  const clearLine = (): void => {
    if (isLineOpen) stderr.write(CLEAR_LINE);
    isLineOpen = false;
  };
  const print = (text: string): void => {
    clearLine();
    stderr.write(text === "" || text.endsWith("\n") ? text : `${text}\n`);
  };
  const announce = (title: string, reason: string): void => {
    const line = `[${String(percent).padStart(3)}%] ${title}${explain ? `: ${reason}` : ""}`;
    if (isOneLine) stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1));
    else print(line);
    isLineOpen = isOneLine;
  };

  const show = (event: BuildEvent): Promise<void> | undefined => {
    switch (event.kind) {
      case "progress":
        percent = Math.floor((100 * event.done) / event.total);
        break;
      case "started":
        announce(event.title, event.reason);
        clearInterval(slowTimers.get(event.title));
        slowTimers.set(event.title, setInterval(print, SLOW_STEP_MS, `Still at it: ${event.title}`).unref());
        break;
      case "finished": {
        clearInterval(slowTimers.get(event.title));
        slowTimers.delete(event.title);
        const [longestRunning] = slowTimers.keys();
        if (isOneLine && longestRunning !== undefined) announce(longestRunning, "");
        break;
      }
      case "restored":
        if (verbose || explain) announce(`${event.title} (from the cache)`, event.reason);
        break;
      case "command":
        if (verbose) print(joinWords([...event.args]));
        break;
      case "messages":
      case "output":
        print(hasColour ? event.text : stripVTControlCharacters(event.text));
        break;
      case "note":
        print(`note: ${event.text}`);
        break;
      case "diagnostics":
        clearLine();
        return import("./report.ts").then(({ printDiagnostics }) => printDiagnostics(event.diagnostics));
    }
    return undefined;
  };

  return {
    hasColour,
    onEvent(event): void {
      backlog = backlog ? backlog.then(() => show(event)) : show(event);
    },
    async close(): Promise<void> {
      await backlog;
      clearLine();
    },
  };
}

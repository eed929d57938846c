import { constants } from "node:os";
import type { Readable } from "node:stream";
import { fail } from "../../text/diagnostic.ts";
import { LONGEST_WAIT } from "../basics/clock.ts";
import { type Launch, spawnLaunch } from "./launch.ts";
import type { ProcessSettings } from "./settings.ts";

const LONGEST_LINE = 16_384;
/** How long the last output may take once a process has ended; a child may keep the stream open for good. */
const DRAIN_MILLISECONDS = 100;

export interface Exit {
  readonly code: number | null;
  readonly signal: string | null;
}

export function printExit({ code, signal }: Exit): string {
  return signal ? `was killed by ${signal}` : `exited with ${code}`;
}

export interface ProcessEvents {
  onOutput(lines: string[], stream: "stdout" | "stderr"): void;
  onWatchdog(): void;
}

/** One run of a process of an app. It leads a session of its own, so Ctrl-C reaches only the device. */
export class AppProcess {
  readonly pid: number;
  /** Settles once the process has ended and its output has been passed on. */
  readonly exit: Promise<Exit>;
  /** The supervisor is ending it, so its end is no fault. */
  isDoomed = false;
  /** The client interfaces of which it has said that it waits. */
  readonly awaited: Set<string> = new Set();
  private hasEnded = false;
  private watchdog: NodeJS.Timeout | undefined;

  constructor(
    readonly settings: ProcessSettings,
    private readonly launch: Launch,
    private readonly events: ProcessEvents,
  ) {
    const child = spawnLaunch(launch, { detached: true, stdio: ["ignore", "pipe", "pipe"] });
    // A failure to start shows as a missing id.
    child.on("error", () => {});
    this.pid = child.pid ?? fail("cannot-start", `this machine would not start '${launch.command[0]}'`);
    for (const name of ["stdout", "stderr"] as const) {
      if (child[name]) readLines(child[name], (lines) => events.onOutput(lines, name));
    }
    this.exit = new Promise((resolve) => {
      child.on("exit", (code, signal) => {
        const exit = launch.isWrapped ? unwrapped({ code, signal }) : { code, signal };
        this.hasEnded = true;
        clearTimeout(this.watchdog);
        // The immediate lets the loop poll once more, should a busy device be late for the timeout.
        const impatience = setTimeout(() => setImmediate(resolve, exit), DRAIN_MILLISECONDS);
        child.on("close", () => {
          clearTimeout(impatience);
          resolve(exit);
        });
      });
    });
    if (settings.maxWatchdogTimeout !== undefined) this.kick(settings.maxWatchdogTimeout);
  }

  /** What a kick that asks for `wanted` milliseconds is granted; negative is for ever. */
  allowance(wanted: number = this.settings.watchdogTimeout): number {
    const most = this.settings.maxWatchdogTimeout;
    return most !== undefined && (wanted < 0 || wanted > most) ? most : wanted;
  }

  kick(wanted?: number): void {
    clearTimeout(this.watchdog);
    this.watchdog = undefined;
    const milliseconds = Math.min(this.allowance(wanted), LONGEST_WAIT);
    if (milliseconds < 0 || this.hasEnded || this.launch.holdsWatchdog) return;
    const watchdog = setTimeout(() => {
      // While the device itself was busy, a kick may have been waiting to be read.
      setImmediate(() => {
        if (this.watchdog === watchdog && !this.hasEnded && !this.isDoomed) this.events.onWatchdog();
      });
    }, milliseconds);
    this.watchdog = watchdog;
  }
}

function unwrapped(exit: Exit): Exit {
  const [signal] = Object.entries(constants.signals).find(([, number]) => exit.code === 128 + number) ?? [];
  return signal ? { code: null, signal } : exit;
}

function readLines(stream: Readable, onLines: (lines: string[]) => void): void {
  let rest = "";
  stream.setEncoding("utf8");
  stream.on("data", (text: string) => {
    const lines = (rest + text).split("\n");
    rest = lines.pop() ?? "";
    if (rest.length > LONGEST_LINE) {
      lines.push(rest);
      rest = "";
    }
    if (lines.length > 0) onLines(lines);
  });
  stream.on("end", () => rest && onLines([rest]));
}

// Which lines of the log a user is shown, and how.
import { type LogLine, printLogLine } from "./device-log.ts";

export const LEVELS = ["debug", "info", "warning", "error", "critical", "emergency"] as const;
export type Level = (typeof LEVELS)[number];

export interface LogChoices {
  /** The least that is shown. */
  readonly level?: Level;
  /** Only these apps, and what the device says of them. */
  readonly apps?: readonly string[];
  readonly isShort: boolean;
  readonly hasColour: boolean;
}

/** As the built-in SDK labels them, in the order of `LEVELS`. Any other label is a trace's keyword. */
const LABELS: readonly string[] = [" DBUG", " INFO", "-WRN-", "=ERR=", "*CRT*", "*EMR*"];
const SHORT_LABELS: readonly string[] = ["debug", "", "warn", "error", "crit", "fatal"];
const SDK_LINE = /^(.+?) \| (.+?)\[\d+\]\/(.*?) T=.*? \| (.*?) \S*\(\) (\d+) \| (.*)$/s;
const STACK_FRAME = /^ {4}(?:at |in |#\d)/;
const REPORT_START = /^==\d+==ERROR: |^\w+Sanitizer:DEADLYSIGNAL/;
const APP_ERROR =
  /^not ok \d(?!.*# TODO)|^Bail out!|: runtime error: |error while loading shared libraries|^bwrap: |Assertion .* failed|^terminate called|^ {2}what\(\): /;
const DEVICE_ERROR = /did not start|was killed|exited with [1-9]|watchdog run out|failed|disconnects/;
const DEVICE_WARNING = /^warning: |^\S+ waits on /;

const [RED, YELLOW, FAINT] = [31, 33, 2];
const TONES: Readonly<Partial<Record<Level, number>>> = {
  debug: FAINT,
  warning: YELLOW,
  error: RED,
  critical: RED,
  emergency: RED,
};
const APP_COLOURS: readonly number[] = [36, 32, 35, 34, 96, 92, 95, 94];

interface Parsed {
  readonly level: Level;
  readonly message: string;
  readonly process?: string;
  readonly label?: string;
  readonly place?: string;
}

export class LogView {
  /** By source: the level of its latest line, which the frames of a stack go on with. */
  private readonly latest = new Map<string, Level>();
  /** The apps that are in the middle of a sanitizer's report. */
  private readonly reporting = new Set<string>();
  private readonly colours = new Map<string, number>();
  private width = 0;

  constructor(private readonly choices: LogChoices) {}

  /** Nothing if the line is left out. */
  print(line: LogLine): string {
    const parsed = this.parse(line);
    this.latest.set(line.source, parsed.level);
    if (!this.isWanted(line, parsed.level)) return "";
    return this.choices.isShort ? this.printShort(line, parsed) : printLogLine(line);
  }

  private parse({ source, text }: LogLine): Parsed {
    if (source.startsWith("[")) return { level: levelOfDevice(text), message: text };
    const [, label, process, component, file, number, message] = SDK_LINE.exec(text) ?? [];
    if (label !== undefined && message !== undefined) {
      this.reporting.delete(source);
      const place = component === "framework" ? undefined : `${file}:${number}`;
      const rank = LABELS.indexOf(label);
      return { level: LEVELS[rank] ?? "info", label: SHORT_LABELS[rank] ?? label, process, place, message };
    }
    if (REPORT_START.test(text)) this.reporting.add(source);
    const isError = this.reporting.has(source) || APP_ERROR.test(text);
    if (text.startsWith("SUMMARY: ")) this.reporting.delete(source);
    const carried = STACK_FRAME.test(text) ? this.latest.get(source) : undefined;
    return { level: isError ? "error" : (carried ?? "info"), message: text };
  }

  private isWanted({ source, text }: LogLine, level: Level): boolean {
    const { apps, level: least = "debug" } = this.choices;
    // Without it, a process would wait for ever.
    if (source === "[debug]") return true;
    const names = source.startsWith("[") ? text.split(/[^\w-]+/) : [source];
    const isLoudEnough = source === "[trace]" || LEVELS.indexOf(level) >= LEVELS.indexOf(least);
    return isLoudEnough && (!apps || apps.some((app) => names.includes(app)));
  }

  private printShort({ time, source }: LogLine, { level, message, process, label, place }: Parsed): string {
    const isDevice = source.startsWith("[");
    const name = process && process !== source ? `${source}/${process}` : source;
    this.width = Math.max(this.width, name.length);
    if (!isDevice && !this.colours.has(source)) {
      this.colours.set(source, APP_COLOURS[this.colours.size % APP_COLOURS.length] ?? FAINT);
    }
    const parts = [
      this.paint(FAINT, new Date(time).toTimeString().slice(0, 8)),
      this.paint(this.colours.get(source) ?? FAINT, name.padEnd(this.width)),
      this.paint(TONES[level], label ? `${label}: ${message}` : message),
      ...(place && level !== "info" ? [this.paint(FAINT, `(${place})`)] : []),
    ];
    return `${parts.join(" ")}\n`;
  }

  private paint(colour: number | undefined, text: string): string {
    return this.choices.hasColour && colour ? `\x1b[${colour}m${text}\x1b[0m` : text;
  }
}

function levelOfDevice(text: string): Level {
  if (DEVICE_WARNING.test(text)) return "warning";
  // Traces and stand-ins quote the apps' data, in which any word may stand.
  return DEVICE_ERROR.test(text.replace(/".*"/, "")) ? "error" : "info";
}

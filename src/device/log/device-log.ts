import { appendFileSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { textIn } from "../basics/disk.ts";
import { Listeners } from "../basics/listeners.ts";

const MOST_FILE_BYTES: number = 2 * 1024 * 1024;

export interface LogLine {
  readonly time: string;
  /** An app's name, or one of the device's own parts in square brackets. */
  readonly source: string;
  readonly text: string;
}

export function printLogLine({ time, source, text }: LogLine): string {
  return `${time} ${source} | ${text}\n`;
}

/** All that the apps and the device have said. The two latest files are kept. */
export class DeviceLog {
  readonly listeners: Listeners<LogLine> = new Listeners();
  private readonly file: string;
  private readonly olderFile: string;

  constructor(folder: string) {
    this.file = join(folder, "messages");
    this.olderFile = join(folder, "messages.0");
  }

  write(source: string, texts: readonly string[]): void {
    const time = new Date().toISOString();
    const lines = texts.map((text) => ({ time, source, text }));
    try {
      appendFileSync(this.file, lines.map(printLogLine).join(""));
      if (statSync(this.file).size > MOST_FILE_BYTES) renameSync(this.file, this.olderFile);
    } catch {
      // A full disk must not stop the device; those who listen still hear everything.
    }
    for (const line of lines) this.listeners.tell(line);
  }

  /** The function by which one of the device's own parts logs. */
  voice(part: string): (message: string) => void {
    return (message): void => this.write(`[${part}]`, message.split("\n"));
  }

  history(): LogLine[] {
    const text = (textIn(this.olderFile) ?? "") + (textIn(this.file) ?? "");
    return Array.from(
      text.matchAll(/(\S+) (.+?) \| ([^\n]*)\n/g),
      ([, time = "", source = "", text = ""]) => {
        return { time, source, text };
      },
    );
  }
}

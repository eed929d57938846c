import { type Command, InvalidArgumentError, Option } from "commander";
import type { LogLine } from "../../device/log/device-log.ts";
import { LEVELS, type Level, LogView } from "../../device/log/view.ts";
import { collect } from "../collect.ts";

export interface LogFlags {
  readonly logLevel?: Level;
  readonly logApp?: readonly string[];
}

export function addLogOptions(command: Command): Command {
  const level = new Option("--log-level <level>", "show only this level and above");
  return command
    .addOption(level.choices(LEVELS).argParser(parseLevel))
    .option("--log-app <app>", "show only this app's part of the log (repeatable)", collect);
}

/** Short and coloured on a terminal, and in full anywhere else. */
export function logPrinter(stream: NodeJS.WriteStream, flags: LogFlags = {}): (line: LogLine) => void {
  const isShort = stream.isTTY === true;
  const hasColour = isShort && process.env.TERM !== "dumb" && !process.env.NO_COLOR;
  const view = new LogView({ level: flags.logLevel, apps: flags.logApp, isShort, hasColour });
  return (line): void => {
    const text = view.print(line);
    if (text) stream.write(text);
  };
}

/** `warn`, `err` and `crit` will do. */
function parseLevel(text: string): Level {
  const level = text.length >= 3 && LEVELS.find((name) => name.startsWith(text.toLowerCase()));
  if (level) return level;
  throw new InvalidArgumentError(`It takes one of ${LEVELS.join(", ")}.`);
}
